"""Settings typed by hand, in TOML: every key is checked, and every measure needs its unit."""

import tomllib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import astropy.units as u

from propagation._checks import single
from propagation._errors import InputError, choose
from propagation._spelling import parse_quantity, unit_text
from propagation.io.formats._versions import check_version
from propagation.io.tables import Source
from propagation.units import CN2, Kind, QuantityLike


@contextmanager
def toml_file(source: Source, newest: int) -> Iterator["Section"]:
    """The file's top level. Any refusal inside the block is told with the file's name."""
    try:
        content = tomllib.loads(source.text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f'{source.name}: not valid TOML: {error}; a value with a unit goes in quotes, as "20 cm"'
        ) from None
    check_version(content.pop("format_version", 1), newest, source.name)
    try:
        yield Section("", content)
    except InputError as error:
        raise error.within(source.name) from None


@dataclass(frozen=True)
class Section:
    prefix: str
    content: dict[str, Any]

    def only(self, keys: Collection[str]) -> "Section":
        for key in self.content:
            choose(f"key {self.prefix}{key}", key, keys)
        return self

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def raw(self, key: str, expected: type | tuple[type, ...], noun: str) -> Any:
        if key not in self.content:
            raise InputError(f"{self.prefix}{key} is missing")
        if not isinstance(self.content[key], expected):
            raise InputError(f"{self.prefix}{key}: {self.content[key]!r:.60} is not {noun}")
        return self.content[key]

    def section(self, key: str) -> "Section":
        """An absent one is empty."""
        content = self.raw(key, dict, f"a [{key}] section") if key in self else {}
        return Section(f"{self.prefix}{key}.", content)

    def text(self, key: str) -> str:
        return self.raw(key, str, "text in quotes")

    def texts(self, *keys: str) -> dict[str, Any]:
        """Those of the named texts that are present."""
        return {key: self.text(key) for key in keys if key in self}

    def quantity(self, key: str, kind: Kind) -> QuantityLike:
        return (
            self._measure(self.raw(key, (str, int, float), "a single value"), key, kind) * kind.unit
        )

    def quantities(self, key: str, kind: Kind) -> QuantityLike:
        return [
            self._measure(item, key, kind) for item in self.raw(key, list, "a list")
        ] * kind.unit

    def given(self, **kinds: Kind) -> dict[str, QuantityLike]:
        """Those of the named single values that are present."""
        return {key: self.quantity(key, kind) for key, kind in kinds.items() if key in self}

    def _measure(self, value: Any, key: str, kind: Kind) -> float:
        name = self.prefix + key
        if isinstance(value, bool):
            raise InputError(f"{name}: {value} is not a number")
        value = parse_quantity(value, name) if isinstance(value, str) else value
        # Cn² has only one unit in use, and zero is the same in all.
        bare = isinstance(value, int | float) and value not in (0, float("inf"))
        if bare and kind.unit not in (u.one, CN2):
            example = (*kind.likely, "deg" if kind.unit == u.rad else unit_text(kind.unit))[0]
            raise InputError(f'{name}: {value:g} has no unit; write it as "{value:g} {example}"')
        return single(value, name, kind)
