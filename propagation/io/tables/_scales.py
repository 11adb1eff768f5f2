"""Headings that scale their column, as in `Cn2 x 1e-15`, or hold its logarithm."""

import math
import re
from typing import NamedTuple

import numpy as np

from propagation.units import Array

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺−", "0123456789-+-")
_POWER = r"(?:1?[eE]|10\s*(?:\^|\*\*)\s*[({]?|10(?=[-−⁻⁺⁰¹²³⁴-⁹]))(?P<power>[-+−⁻⁺]?[\d⁰¹²³⁴-⁹]+)"
_FACTOR = re.compile(
    r"(?:(?:[\s_]+[xX]|(?<=[\d(\[])[xX]|\s*[×*/]|_(?=1?[eE]))\s*|(?<=[(\[])(?=[^\s]+[)\]]))"
    rf"(?:{_POWER}(?:(?<=\d)[)}}](?=.*[)\]])|}})?|(?P<whole>10{{1,4}})(?![\d.]))"
)
_LOGARITHM = re.compile(
    r"^(?P<first>log_?10|log₁₀|log|lg|ln)[\s_]*(?:\((?P<inside>(?:[^()]|\([^()]*\))*)\))?"
    r"|(?:[\s_]+|(?<=[(\[]))(?P<last>log_?10|log|lg|ln)\b",
    re.IGNORECASE,
)
_EMPTY_BRACKETS = re.compile(r"\s*(?:\(\s*\)|\[\s*\])")
_BASES = {"log": (10.0, math.e), "ln": (math.e,)}


class Scale(NamedTuple):
    """How a column's numbers stand for its values."""

    factor: float = 1.0
    bases: tuple[float, ...] = ()
    """Those that a logarithm could have."""

    def readings(self, numbers: Array) -> list[Array]:
        """Each thing that the numbers could mean.

        "× 1000" is written both by those who have multiplied and by those who ask the reader to.
        """
        if not self.bases:
            return [numbers * self.factor, numbers / self.factor]
        with np.errstate(over="ignore"):
            return [base**numbers for base in self.bases]


def without_scale(text: str) -> tuple[str, Scale | None]:
    """A heading without its factor or its word for a logarithm, and the scale that they give."""
    if logarithm := _LOGARITHM.search(text):
        word = (logarithm["first"] or logarithm["last"]).lower()
        rest = text[: logarithm.start()] + (logarithm["inside"] or "") + text[logarithm.end() :]
        # Of other words that start so, such as `logger`, what is left spells no column.
        if logarithm["last"] or not re.match("[a-z]{3}", text[logarithm.end() :]):
            return _EMPTY_BRACKETS.sub("", rest).strip(), Scale(bases=_BASES.get(word, (10.0,)))
    if found := _FACTOR.search(text):
        power = (found["power"] or "").translate(_SUPERSCRIPTS)
        factor = float(found["whole"] or f"1e{power}")
        if 1e-30 < factor < 1e30:
            rest = text[: found.start()] + text[found.end() :]
            return _EMPTY_BRACKETS.sub("", rest).strip(), Scale(factor)
    return text, None
