"""Scintillation instruments, as TOML files. docs/formats.md describes the format."""

import os
from importlib.resources import files

import numpy as np

from propagation._errors import InputError, choose
from propagation.inversion import Instrument, Saturation
from propagation.io.formats._toml import Section, toml_file
from propagation.io.tables import File, Source
from propagation.optics import Annulus, LineFilter, Passband, RadialFilter, SpatialFilter
from propagation.units import QuantityLike, kinds

FORMAT_VERSION = 1
_BUILT_IN = ("mass", "ochs")
_KEYS = (
    *("name", "wavelength", "passband", "layers", "filters", "differences"),
    *("exposure", "wind", "saturation"),
)


def read_instrument(name_or_file: File) -> Instrument:
    """The built-in "mass" or "ochs", or the instrument in a TOML file."""
    name = os.fspath(name_or_file)
    if name.lower() in _BUILT_IN or not (os.path.exists(name) or "." in name or os.sep in name):
        name = choose("instrument", name.lower(), _BUILT_IN)
        source = Source(
            name, (files("propagation.io.formats") / f"instruments/{name}.toml").read_bytes()
        )
    else:
        source = Source.open(name)
    with toml_file(source, FORMAT_VERSION) as top:
        filters = top.only(_KEYS).section("filters")
        differences = (
            top.raw("differences", list, "a list of pairs") if "differences" in top else None
        )
        if any(not isinstance(pair, list | str) for pair in differences or ()):
            raise InputError('differences: give pairs of names, such as [["A", "B"]]')
        return Instrument(
            top.text("name") if "name" in top else source.name,
            {key: _filter(filters.section(key)) for key in filters.content},
            light_from(top),
            top.quantities("layers", kinds.length),
            differences=differences,
            saturation=_saturation(top.section("saturation")) if "saturation" in top else None,
            **top.given(exposure=kinds.duration, wind=kinds.speed),
        )


def light_from(section: Section) -> QuantityLike | Passband:
    """A `wavelength`, or a `[passband]`."""
    if "passband" not in section:
        return section.quantity("wavelength", kinds.wavelength)
    if "wavelength" in section:
        raise InputError(f"give {section.prefix}wavelength or a passband, not both")
    band = section.section("passband").only(("wavelength", "response", "spectrum", "temperature"))
    return Passband(
        band.quantities("wavelength", kinds.wavelength),
        band.quantities("response", kinds.number),
        band.quantities("spectrum", kinds.number) if "spectrum" in band else None,
        **band.given(temperature=kinds.star_temperature),
    )


def _filter(section: Section) -> SpatialFilter:
    section.only(("outer", "inner", "period", "length", "radius", "transmission"))
    if "period" in section:
        return LineFilter(
            **section.only(LineFilter.parameter_kinds).given(**LineFilter.parameter_kinds)
        )
    if "radius" in section:
        section.only(("radius", "transmission"))
        passed = section.quantities("transmission", kinds.number.but(low=-np.inf))
        return RadialFilter(section.quantities("radius", kinds.distance), passed)
    section.only(Annulus.parameter_kinds).quantity("outer", kinds.aperture)
    return Annulus(**section.given(**Annulus.parameter_kinds))


def _saturation(section: Section) -> Saturation:
    rows = section.only(("limit", "scatter", "coefficients")).section("coefficients")
    numbers = [rows.quantities(name, kinds.number.but(low=-np.inf)).value for name in rows.content]
    if len({row.size for row in numbers}) != 1:
        raise InputError("saturation.coefficients: each index needs a list of the same length")
    limit = section.quantity("limit", kinds.number.but(positive=True)).value
    scatter = section.quantity("scatter", kinds.number) if "scatter" in section else 0
    return Saturation(tuple(rows.content), np.array(numbers), float(limit), float(scatter))
