"""The instruments that are known by name."""

from typing import Any

from propagation._registry import Registry

INSTRUMENTS: Registry[Any] = Registry("instrument", "propagation.instruments", {}, lambda *_: None)
