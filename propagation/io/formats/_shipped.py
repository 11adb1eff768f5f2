"""The built-in instruments as attributes, which gives each an address in the registry."""

from propagation.inversion import Instrument
from propagation.io.formats._instrument import read_instrument
from propagation.io.formats._instruments import BUILT_IN


def __getattr__(name: str) -> Instrument:
    if name not in BUILT_IN:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return read_instrument(name)
