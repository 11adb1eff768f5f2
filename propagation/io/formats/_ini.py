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


def is_ini(source: Source) -> bool:
    return source.name.lower().endswith(".ini") or bool(_SECTION.search(source.text))


def read_ini(source: Source) -> Profile:
    """Layers that give the file's `Seeing` at the zenith, at the file's `Wavelength`."""
    try:
        return _layers(_atmosphere(source), source.name)
    except InputError as error:
        raise error.within(source.name) from None


def _atmosphere(source: Source) -> dict[str, str]:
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
        raise InputError(f"[atmosphere] cannot be read: {' '.join(str(error).split())}") from None
    return dict(parser["atmosphere"])


def _numbers(section: dict[str, str], key: str, alone: bool = False) -> Array:
    if key.lower() not in section:
        raise InputError(f"[atmosphere] has no {key}")
    text = section[key.lower()].strip().strip("'\"")
    numbers, unreadable = parse_numbers(re.findall(r"[^\s,\[\]()]+", text), ".")
    whole = text.count("[") == text.count("]") and (numbers.size == 1 or not alone)
    if unreadable.any() or not numbers.size or np.isnan(numbers).any() or not whole:
        raise InputError(
            f"{key} = {text!r:.80} is not {'a number' if alone else 'a list of numbers'}"
        )
    return numbers[0] if alone else numbers


def _layers(section: dict[str, str], file: str) -> Profile:
    lists = {key: _numbers(section, key) for key in ("Cn2Heights", "Cn2Weights")}
    if "windspeed" in section:
        lists["WindSpeed"] = _numbers(section, "WindSpeed")
    if len({values.size for values in lists.values()}) > 1:
        counts = ", ".join(f"{key} has {values.size}" for key, values in lists.items())
        raise InputError(f"each list needs one value a layer, but {counts}")
    if abs((total := lists["Cn2Weights"].sum()) - 1) > 1e-4 and total > 0:
        warn(f"{file}: Cn2Weights sum to {total:.6g}; they are scaled to 1")
    if "wavelength" not in section:
        warn(f"{file}: [atmosphere] has no Wavelength; 500 nm is assumed for its seeing")
    by_r0 = (
        "seeing" not in section and "r0_value" in section and _numbers(section, "r0_value", True)
    )
    return layers_from_weights(
        lists["Cn2Heights"],
        lists["Cn2Weights"],
        lists.get("WindSpeed"),
        wavelength=_numbers({"wavelength": "500e-9", **section}, "Wavelength", alone=True),
        r0=by_r0 or None,
        seeing=None if by_r0 else _numbers(section, "Seeing", alone=True) * u.arcsec,
    )


def write_ini(layers: Layers, file: File, *, outer_scale: QuantityLike = 25.0) -> None:
    """The `[atmosphere]` section, with the seeing at the zenith and 500 nm.

    Layers have no wind direction, so each `WindDirection` is 0.
    """
    heights, strength, wind = plain_arrays(layers)
    if not strength.any():
        raise InputError("they hold no turbulence", argument="layers")
    values = {
        "Wavelength": STANDARD_WAVELENGTH,
        "Seeing": u.rad.to(
            u.arcsec, seeing_from_cn2_integral.si(strength.sum(), STANDARD_WAVELENGTH)
        ),
        "L0": single(outer_scale, "outer_scale", kinds.length),
        "Cn2Weights": strength / strength.sum(),
        "Cn2Heights": heights,
    }
    if wind is None:
        warn(f"{file}: the layers have no wind, which most adaptive-optics tools need")
    else:
        values |= {"WindSpeed": wind, "WindDirection": 0 * wind}
    lines = (f"{key} = {np.asarray(value).tolist()}\n" for key, value in values.items())
    with replacing(file) as scratch:
        scratch.write_text(f"[atmosphere]\n{''.join(lines)}")
