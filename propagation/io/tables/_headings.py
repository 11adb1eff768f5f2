"""Recognising a column's name and unit from its heading."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from propagation._errors import InputError
from propagation._spelling import parse_unit
from propagation.io.tables._known import column_named

_BRACKETED = re.compile(r"(?P<label>.*?)\s*(?:\[(?P<square>.*)\]|\((?P<round>.*)\))")
_AT_HEIGHT = re.compile(
    r"(?P<stem>.*?)[\s_@]+(?:at )?(?P<number>\d+(?:\.\d+)?) ?(?P<prefix>[kc]?)m", re.IGNORECASE
)
_EXPONENT_OF_PREFIX = {"": "", "k": "e3", "c": "e-2"}
_MEAN_SUFFIX = re.compile(r"[\s_]+(?:avg|mean)$", re.IGNORECASE)
_GAP = re.compile(r"[\s_,/]+")
_LONGEST_UNIT = 30


@dataclass(frozen=True)
class Heading:
    """What a heading says."""

    label: str
    """The heading without its unit."""
    name: str | None
    """The column that it stands for, if that is one of those which were looked for."""
    unit: str | None = None
    height: float | None = None
    """Of the sensor, in metres, from a heading such as `Spd_10m`."""


def squeeze(text: str) -> str:
    """A heading without its case, spaces and punctuation."""
    return re.sub(r"[^a-z0-9]", "", unicodedata.normalize("NFKC", text).lower())


def is_unit(text: str) -> bool:
    """Whether some text spells a unit. A bare number does not."""
    if len(text) > _LONGEST_UNIT or not re.search(r"[^\d\s.,eE+-]", text):
        return False
    try:
        parse_unit(text)
    except InputError:
        return False
    return True


def read_heading(text: str, names: Collection[str]) -> Heading:
    """Match a heading such as `Wind Speed (kt)`, `RH_%` or `T_5m` to one of `names`."""
    label, unit = text.strip(), None
    if bracketed := _BRACKETED.fullmatch(label):
        label, unit = bracketed["label"], bracketed["square"] or bracketed["round"]
    if not label.endswith("%") and (heading := _named(label, unit, names)):
        return heading
    if unit is None:
        for stem, ending in _stems_and_endings(label):
            heading = _named(stem, ending, names)
            if heading and _unit_suits_column(heading):
                return heading
    return Heading(label, None, unit)


def matching_headings(wanted: str, texts: Sequence[str]) -> list[int]:
    """Where a heading is `wanted`: exactly, or else apart from its case, spacing and unit."""
    exact = [index for index, text in enumerate(texts) if text.strip() == wanted]
    plain = squeeze(wanted)
    if exact or not plain:
        return exact
    return [
        index
        for index, text in enumerate(texts)
        if plain in (squeeze(text), squeeze(read_heading(text, ()).label))
    ]


def _stems_and_endings(label: str) -> Iterator[tuple[str, str]]:
    """Each way to cut a heading without brackets into a name and what may be its unit."""
    if label.endswith("%"):
        yield label[:-1], "%"
    for gap in _GAP.finditer(label):
        ending = label[gap.end() :]
        underscore_means = "/" if ending.lower() == "m_s" else " "
        yield label[: gap.start()], ending.removeprefix("in ").replace("_", underscore_means)


def _named(label: str, unit: str | None, names: Collection[str]) -> Heading | None:
    """The heading, if its label spells one of `names`, apart from any height or `_Avg`."""
    stem, height = label, None
    if at_height := _AT_HEIGHT.fullmatch(label):
        stem = at_height["stem"]
        height = float(at_height["number"] + _EXPONENT_OF_PREFIX[at_height["prefix"].lower()])
    plain = squeeze(_MEAN_SUFFIX.sub("", stem))
    for name in names:
        if plain == squeeze(name) or plain in column_named(name).spellings.split():
            if name == "air_temperature" and height == 0 and "water_temperature" in names:
                return Heading(label, "water_temperature", unit, height)
            return Heading(label, name, unit, height)
    return None


def _unit_suits_column(heading: Heading) -> bool:
    kind = column_named(heading.name or "").kind
    unit = heading.unit or ""
    return kind is not None and is_unit(unit) and kind.accepts(parse_unit(unit))
