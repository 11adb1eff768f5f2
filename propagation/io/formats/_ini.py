"""Adaptive-optics parameter files, as TIPTOP and P3 read them: the `[atmosphere]` section."""

import configparser
import re

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation._errors import InputError, warn
from propagation.constants import STANDARD_WAVELENGTH
from propagation.io.formats._exports import plain_arrays
from propagation.io.tables import File, Source, parse_numbers, replacing
from propagation.optics import layers_from_weights, seeing_from_cn2_integral
from propagation.profiles import Layers, Profile
from propagation.units import Array, QuantityLike, kinds

_SECTION = re.compile(r"^[ \t]*\[\s*atmosphere\s*\](.*?)(?=^[ \t]*\[[a-z]|\Z)", re.I | re.M | re.S)
_ROUNDED_WEIGHTS = 1e-4
"""Weights whose sum is this close to 1 were only rounded, and need no note."""


def is_ini(source: Source) -> bool:
    """Whether a file is named `.ini`, or has an `[atmosphere]` section."""
    return source.name.lower().endswith(".ini") or bool(_SECTION.search(source.text))


def read_ini(source: Source) -> Profile:
    """Layers that give the file's `Seeing` at the zenith, at the file's `Wavelength`."""
    try:
        return _layers(_atmosphere(source), source.name)
    except InputError as error:
        raise error.within(source.name) from None


def _atmosphere(source: Source) -> dict[str, str]:
    """The text of each key of the section, by the key in lower case."""
    sections = _SECTION.findall(source.text)
    if len(sections) != 1:
        raise InputError(f"it needs one [atmosphere] section, and has {len(sections)}")
    # Indentation here continues a list, and never a key.
    lines = [re.sub(r"[;#].*", "", line).strip() for line in sections[0].split("\n")]
    text = "\n".join(line if re.search("[=:]", line) else f" {line}" for line in lines)
    parser = configparser.ConfigParser(interpolation=None)
    try:
        parser.read_string(f"[atmosphere]\n{text}")
    except configparser.Error as error:
        raise InputError(f"[atmosphere] cannot be read: {_fault(error)}") from None
    return dict(parser["atmosphere"])


def _fault(error: configparser.Error) -> str:
    """What is wrong. The parser's line numbers are left out, as they are not those of the file."""
    if isinstance(error, configparser.DuplicateOptionError):
        return f"the key {error.option!r} appears twice"
    if isinstance(error, configparser.ParsingError):
        lines = ", ".join(line for _, line in error.errors)
        return f"each line needs a key and a value, unlike {lines:.200}"
    return "it must hold only lines such as Seeing = 0.8"


def _numbers(section: dict[str, str], key: str) -> Array:
    """A key's list of numbers."""
    text = _text(section, key)
    numbers = _parsed(text)
    if numbers is None:
        raise InputError(f"{key} = {text!r:.80} is not a list of numbers")
    return numbers


def _number(section: dict[str, str], key: str) -> float:
    """A key's one number."""
    text = _text(section, key)
    numbers = _parsed(text)
    if numbers is None or numbers.size != 1:
        raise InputError(f"{key} = {text!r:.80} is not a number")
    return float(numbers[0])


def _text(section: dict[str, str], key: str) -> str:
    if key.lower() not in section:
        raise InputError(f"[atmosphere] has no {key}")
    return section[key.lower()].strip().strip("'\"")


def _parsed(text: str) -> Array | None:
    """The numbers in a value; None if it is empty, cut short, or holds anything else."""
    numbers, unreadable = parse_numbers(re.findall(r"[^\s,\[\]()]+", text), ".")
    cut_short = text.count("[") != text.count("]")
    if cut_short or not numbers.size or unreadable.any() or np.isnan(numbers).any():
        return None
    return numbers


def _layers(section: dict[str, str], file: str) -> Profile:
    lists = {key: _numbers(section, key) for key in ("Cn2Heights", "Cn2Weights")}
    if "windspeed" in section:
        lists["WindSpeed"] = _numbers(section, "WindSpeed")
    if len({values.size for values in lists.values()}) > 1:
        counts = ", ".join(f"{key} has {values.size}" for key, values in lists.items())
        raise InputError(f"each list needs one value a layer, but {counts}")
    total = lists["Cn2Weights"].sum()
    if abs(total - 1) > _ROUNDED_WEIGHTS and total > 0:
        warn(f"{file}: Cn2Weights sum to {total:.6g}; they are scaled to 1")
    if "wavelength" in section:
        wavelength = _number(section, "Wavelength")
    else:
        wavelength = STANDARD_WAVELENGTH
        warn(f"{file}: [atmosphere] has no Wavelength; 500 nm is assumed for its seeing")
    return layers_from_weights(
        lists["Cn2Heights"],
        lists["Cn2Weights"],
        lists.get("WindSpeed"),
        wavelength=wavelength,
        **_strength(section),
    )


def _strength(section: dict[str, str]) -> dict[str, QuantityLike]:
    """The `Seeing`, or failing that the `r0_value`, in which zero means that it is not set."""
    if "seeing" not in section and "r0_value" in section:
        r0 = _number(section, "r0_value")
        if r0 != 0:
            return {"r0": r0}
    return {"seeing": _number(section, "Seeing") * u.arcsec}


def write_ini(layers: Layers, file: File, *, outer_scale: QuantityLike = 25.0) -> None:
    """Write layers as the ``[atmosphere]`` section of an adaptive-optics parameter file.

    TIPTOP and P3 read this form. The seeing is that at the zenith and 500 nm. Layers have no wind
    direction, so each ``WindDirection`` is 0.

    Parameters
    ----------
    layers : Layers
        A single set, best with a wind. `optics.compress` makes one of any profile.
    file : str or path
        The file to write. It is replaced whole or not at all.
    outer_scale : quantity-like [m]
        The value to write as ``L0``.
    """
    heights, integrals, wind = plain_arrays(layers)
    if not integrals.any():
        raise InputError("they hold no turbulence", argument="layers")
    seeing = seeing_from_cn2_integral.si(integrals.sum(), STANDARD_WAVELENGTH)
    values = {
        "Wavelength": STANDARD_WAVELENGTH,
        "Seeing": u.rad.to(u.arcsec, seeing),
        "L0": single(outer_scale, "outer_scale", kinds.length),
        "Cn2Weights": integrals / integrals.sum(),
        "Cn2Heights": heights,
    }
    if wind is None:
        warn(f"{file}: the layers have no wind, which most adaptive-optics tools need")
    else:
        values |= {"WindSpeed": wind, "WindDirection": 0 * wind}
    lines = (f"{key} = {np.asarray(value).tolist()}\n" for key, value in values.items())
    with replacing(file) as scratch:
        scratch.write_text(f"[atmosphere]\n{''.join(lines)}", encoding="utf-8")
