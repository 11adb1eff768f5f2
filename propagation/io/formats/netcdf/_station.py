"""What a station's netCDF file says besides its values: their quality, their period, and the ground."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from propagation._errors import warn
from propagation.io.formats.netcdf._point import Series
from propagation.io.formats.netcdf._times import seconds_in
from propagation.studies.aloft import time_coordinate
from propagation.studies.records import STAMPS
from propagation.units import Array

if TYPE_CHECKING:
    import xarray

_BAD = re.compile(r"bad|incorrect|fail|missing|invalid", re.IGNORECASE)
_DOUBTFUL = re.compile(
    r"indeterminate|suspect|question|doubt|probably_bad|potentially", re.IGNORECASE
)
_ASSESSMENT = re.compile(r"(?:qc_)?(?P<sort>bit|flag)_(?P<number>\d+)_assessment")
_MOST_BITS = 32
_INTERVAL = re.compile(r"(?P<number>\d+(?:\.\d+)?)[\s-]*(?P<unit>[A-Za-z]+)\.?")
_STAMP_WORDS = {
    "end": r"\bend\b",
    "start": r"\b(beginning|start)\b",
    "middle": r"\b(middle|cent(er|re))\b",
}
_LONGEST_UNPLACED_MEAN = 600
"""Seconds. Over a shorter mean the sun hardly moves."""


class Quality(NamedTuple):
    """The rows that a file's own checks have marked."""

    bad: Array
    doubtful: Array


class Period(NamedTuple):
    """What each row is a mean over."""

    seconds: float = 0.0
    stamp: str = "end"


def checks_of(series: Series, everything: Mapping[str, Series]) -> list[Series]:
    """The variables that give the quality of one: ARM's `qc_`, and CF's ancillary flags."""
    height = series.heading.removeprefix(series.name)
    names = [
        f"qc_{series.name}",
        f"{series.name}_qc",
        *series.attribute("ancillary_variables").split(),
    ]
    found = [
        everything[name + height] for name in dict.fromkeys(names) if name + height in everything
    ]
    return [
        each
        for each in found
        if each.values.dtype.kind in "fiu"
        and (each.name.startswith("qc_") or "flag_meanings" in each.attributes)
    ]


def quality_of(series: Series, checks: list[Series], of_file: Mapping[str, Any]) -> Quality:
    """From a variable's valid range and its `checks`. ARM may describe its bits once, `of_file`."""
    bad, doubtful = _outside_valid_range(series), np.zeros(len(series.values), bool)
    for check in checks:
        codes = np.nan_to_num(check.values).astype(np.int64)
        tests = _tests(check, codes, of_file)
        # A mark that nothing describes is no reason to lose a value, nor to trust it.
        for rows, assessment in tests or [(codes != 0, "suspect")]:
            if _DOUBTFUL.search(assessment):
                doubtful |= rows
            elif _BAD.search(assessment):
                bad |= rows
    known = ~np.isnan(series.values)
    return Quality(bad & known, doubtful & known & ~bad)


def _outside_valid_range(series: Series) -> Array:
    stated = series.attributes
    try:
        limits = stated.get(
            "valid_range", [stated.get("valid_min", -np.inf), stated.get("valid_max", np.inf)]
        )
        low, high = np.asarray(limits, float)
    except (TypeError, ValueError):
        low, high = -np.inf, np.inf
    return (series.values < low) | (series.values > high)


def _tests(check: Series, codes: Array, of_file: Mapping[str, Any]) -> list[tuple[Array, str]]:
    """The rows that each test has marked, with what that test says of them."""
    words = check.attributes.get("flag_assessments", check.attributes.get("flag_meanings", ""))
    words = words.split() if isinstance(words, str) else list(map(str, words))
    if words and "flag_masks" in check.attributes:
        masks = _whole_numbers(check.attributes["flag_masks"])
        return [(codes & mask != 0, word) for mask, word in zip(masks, words, strict=False)]
    if words and "flag_values" in check.attributes:
        values = _whole_numbers(check.attributes["flag_values"])
        return [(codes == value, word) for value, word in zip(values, words, strict=False)]
    return _arm_tests(check.attributes, codes) or _arm_tests(of_file, codes)


def _arm_tests(attributes: Mapping[str, Any], codes: Array) -> list[tuple[Array, str]]:
    tests = []
    for key, assessment in attributes.items():
        if (test := _ASSESSMENT.fullmatch(str(key))) is None:
            continue
        number = int(test["number"])
        if test["sort"] == "flag":
            tests.append((codes == number, str(assessment)))
        elif 1 <= number <= _MOST_BITS:
            tests.append((codes & (1 << (number - 1)) != 0, str(assessment)))
    return tests


def _whole_numbers(attribute: object) -> list[int]:
    if isinstance(attribute, str):
        return [int(number) for number in re.findall(r"-?\d+", attribute)]
    return np.atleast_1d(np.asarray(attribute, np.int64)).tolist()


def period_of(dataset: "xarray.Dataset", label: str) -> Period:
    """From the bounds of the times, or else from ARM's words on its averaging."""
    time = time_coordinate(dataset)
    if time is None or time.ndim != 1 or time.dtype.kind != "M" or not time.size:
        return Period()
    names = (time.attrs.get("bounds"), time.encoding.get("bounds"), "time_bounds", "time_bnds")
    for name in filter(dataset.coords.__contains__, names):
        bounds = dataset[name]
        if bounds.dtype.kind == "M" and bounds.dims[0] == time.dims[0] and bounds.shape[1:] == (2,):
            offsets = (bounds.values - time.values[:, None]) / np.timedelta64(1, "s")
            if np.isfinite(offsets).all():
                return _period_between(*np.median(np.sort(offsets), axis=0))
    return _period_in_words(dataset.attrs, label)


def _period_between(first: float, last: float) -> Period:
    """From the seconds by which a period's two ends follow its time."""
    if last == first:
        return Period()
    to_middle = (first + last) / 2 / (last - first)
    return Period(float(last - first), min(STAMPS, key=lambda name: abs(STAMPS[name] - to_middle)))


def _period_in_words(attributes: Mapping[str, Any], label: str) -> Period:
    interval = _INTERVAL.fullmatch(str(attributes.get("averaging_interval", "")).strip())
    if interval is None or (unit := seconds_in(interval["unit"])) is None:
        return Period()
    seconds = float(interval["number"]) * unit
    comment = str(attributes.get("averaging_interval_comment", "")).lower()
    stamps = [stamp for stamp, words in _STAMP_WORDS.items() if re.search(words, comment)]
    if len(stamps) == 1:
        return Period(seconds, stamps[0])
    if seconds > _LONGEST_UNPLACED_MEAN:
        warn(
            f"{label}: it does not say where in each mean of {interval[0]} the time lies; "
            "the middle is assumed"
        )
    return Period(seconds, "middle")
