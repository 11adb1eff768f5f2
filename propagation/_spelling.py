"""Units and quantities as text: read as people spell them, and written so that astropy can read them."""

import re
from contextlib import suppress
from typing import Any

import astropy.units as u
import numpy as np

from propagation._errors import InputError
from propagation._kinds import CN2, CN2_INTEGRAL, CT2
from propagation._types import QuantityLike

_SPELLINGS = {
    "": "",
    "1": "",
    "-": "",
    '"': "arcsec",
    "″": "arcsec",
    "°": "deg",
    "degree": "deg",
    "degrees": "deg",
    "micron": "um",
    "microns": "um",
    "metre": "m",
    "metres": "m",
    "meters": "m",
    "feet": "ft",
    "percent": "%",
    "pct": "%",
    "kt": "kn",
    "kts": "kn",
    "knot": "kn",
    "knots": "kn",
    "mph": "mi/h",
    "kph": "km/h",
    "kmh": "km/h",
    "ms-1": "m/s",
    "mps": "m/s",
    "m.s-1": "m/s",
    "m/sec": "m/s",
    "meters/second": "m/s",
    **dict.fromkeys(("c", "°c", "ºc", "℃", "degc", "deg_c", "celsius", "degreesc"), "deg_C"),
    **dict.fromkeys(("f", "°f", "ºf", "degf", "deg_f", "fahrenheit", "degreesf"), "deg_F"),
    **dict.fromkeys(("k", "kelvin", "degk", "°k"), "K"),
    **dict.fromkeys(("mb", "mbar", "millibar", "millibars"), "hPa"),
    **dict.fromkeys(("w/m2", "wm-2", "watts/meter2"), "W/m2"),
    **dict.fromkeys(("okta", "oktas", "octas"), "0.125"),
    **dict.fromkeys(("degt", "º"), "deg"),
    "dbm": "dB(mW)",
    "dbw": "dB(W)",
    "%rh": "%",
    "fraction": "",
    "tenths": "0.1",
    "inhg": "3386.389 Pa",
    "mmhg": "133.3224 Pa",
    "ly/min": "697.8 W/m2",
    "k2m-2/3": "K2 m^(-2/3)",
    **{name.lower(): name for name in ("Pa", "hPa", "kPa", "Hz")},
    **{
        name.lower(): name
        for name in ("m", "km", "cm", "mm", "um", "nm", "ft", "m/s", "km/h", "deg", "arcsec")
    },
}
_CF_SPELLINGS = {
    **dict.fromkeys(("degree_north", "degree_n", "degree_east", "degree_e"), "deg"),
    **dict.fromkeys(("degree_celsius", "degree_c"), "deg_C"),
    **dict.fromkeys(("degree_fahrenheit", "degree_f"), "deg_F"),
    "degree_k": "K",
    "dimensionless": "",
    "(0 - 1)": "",
}
_IMPERIAL = ("ft", "mi", "kn", "inch", "deg_F")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁻ᐟ⁄−µμ", "01234-//-uu")
_HEADING = re.compile(r"(.*?)\s*\[([^\]]*)\]")
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*)")


def parse_unit(text: str) -> Any:
    """Read a unit as people spell it."""
    plain = re.sub("^/", "1/", text.strip().translate(_SUPERSCRIPTS))
    squeezed = re.sub(r"[\s^*(){}]", "", plain.lower())
    plain = re.sub(r"[mM][\s^*({]*(-2/3|1/3)[)}]?", r"m^(\1)", plain)
    try:
        with u.add_enabled_units([getattr(u.imperial, name) for name in _IMPERIAL]):
            unit = u.Unit(_SPELLINGS.get(squeezed, plain))
    except (ValueError, TypeError, ArithmeticError):
        unit = None
    # To astropy, a comma makes a structure of several units.
    if unit is None or isinstance(unit, u.StructuredUnit):
        raise InputError(f"{text!r} is not a known unit")
    return unit


def parse_attribute_unit(text: str) -> Any:
    """Read the unit that an xarray or pint object states, which the CF conventions spell out."""
    return parse_unit(_CF_SPELLINGS.get(text.strip().lower().replace("degrees", "degree"), text))


def split_heading(heading: str) -> tuple[str, Any]:
    """The name and the unit of `name [unit]`. Any other heading is all name, with no unit."""
    if match := _HEADING.fullmatch(heading):
        with suppress(InputError):
            return match[1], parse_unit(match[2])
    return heading, None


def unit_text(unit: Any) -> str:
    """Spell a unit so that both people and astropy can read it."""
    for known, text in ((CN2, "m^(-2/3)"), (CN2_INTEGRAL, "m^(1/3)"), (CT2, "K2 m^(-2/3)")):
        if unit == known:
            return text
    return "m^(-1/3)" if unit == CN2_INTEGRAL**-1 else unit.to_string().replace(" / ", "/")


def parse_quantity(text: str, name: str) -> QuantityLike:
    """Read "500nm" as a quantity, and "500" as a bare number."""
    match = _NUMBER.fullmatch(text)
    if not match:
        raise InputError(
            f"{text!r} is not a number with a unit, such as 500nm or 2.5km", argument=name
        )
    try:
        return float(match[1]) * parse_unit(match[2]) if match[2] else float(match[1])
    except InputError as error:
        raise InputError(f"in {text!r}, {error}", argument=name) from None


def brief(value: object) -> str:
    """A parameter in a few characters."""
    if not isinstance(value, np.ndarray):
        return repr(value)
    unit = unit_text(getattr(value, "unit", u.one))
    numbers = np.asarray(value)
    if numbers.size > 12:
        return f"<{'x'.join(map(str, numbers.shape))} values in {unit or 'no unit'}>"
    listed = ", ".join(f"{number:.6g}" for number in numbers.flat)
    return f"{f'[{listed}]' if numbers.ndim else listed} {unit}".strip()
