"""Sensor studies, as TOML files. docs/formats.md describes the format."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path as FilePath
from typing import Any

import astropy.units as u

from propagation import profiles
from propagation._errors import InputError
from propagation.air import Surface
from propagation.air.surface import surface_from
from propagation.constants import STANDARD_WAVELENGTH
from propagation.io.formats import (
    SAMPLE_GRID,
    Section,
    light_from,
    read_elevation_grid,
    read_picture,
    toml_file,
)
from propagation.io.loaders._profiles import read_profile
from propagation.io.loaders._terrain import read_terrain
from propagation.io.loaders._weather import read_weather
from propagation.io.tables import File, Source
from propagation.optics import Beam, Imager, Passband, Path, scaled_to
from propagation.studies import Sensor, Site, Target, WeatherModel
from propagation.studies.sensor import TASKS
from propagation.units import kinds

FORMAT_VERSION = 1
_TOP = (
    "wavelength",
    "passband",
    "turbulence",
    "weather",
    "path",
    "terrain",
    "camera",
    "target",
    "beam",
    "picture",
)
_Locate = Callable[[str], str]


def read_sensor(file: File, *, weather: File | None = None) -> Sensor:
    """A study from its TOML file. Files that it names are found beside it.

    A `weather` file takes the place of the study's own turbulence or weather file.
    """
    source, files = Source.open(file), [os.fspath(file)]

    def locate(name: str) -> str:
        files.append(str(FilePath(file).parent / name))
        return files[-1]

    with toml_file(source, FORMAT_VERSION) as top:
        light = light_from(top.only(_TOP))
        mean = light.mean_wavelength if isinstance(light, Passband) else light
        study = _line_of_sight(top.section("path"), top.section("terrain"), locate)
        if weather is not None or "weather" in top:
            if weather is None and "turbulence" in top:
                raise InputError("give [turbulence] or [weather], not both")
            study |= _weather(top.section("weather"), weather, mean, locate)
        else:
            study["profile"] = _profile(top.section("turbulence"), locate)
        if "camera" in top:
            study["imager"] = _imager(top.section("camera"), light)
        if "target" in top:
            study |= _target(top.section("target"))
        if "beam" in top:
            study |= _beam(top.section("beam"), mean)
        picture = top.section("picture").only(("file", "width", "range"))
        study |= {
            f"picture_{k}": v
            for k, v in picture.given(width=kinds.length, range=kinds.length).items()
        }
        if "file" in picture:
            study["picture"] = read_picture(locate(picture.text("file")))
        return Sensor(**study, files=tuple(files))


def _line_of_sight(path: Section, terrain: Section, locate: _Locate) -> dict[str, Any]:
    extents = {"length": kinds.length, "ground_distance": kinds.length, "zenith": kinds.zenith}
    path.only(("receiver_height", "source_height", *extents, "earth", "refraction"))
    terrain.only(("section", "grid", "spacing", "observer", "target"))
    common = {"receiver_height": path.quantity("receiver_height", kinds.height)}
    common |= path.given(refraction=kinds.refraction) | path.texts("earth")
    extent = path.given(**extents)
    if not terrain.content and "source_height" not in path and extent.keys() <= {"zenith"}:
        return {"path": Path.star(**common, **extent)}
    common["source_height"] = path.quantity("source_height", kinds.height)
    if not terrain.content:
        return {"path": Path.slant(**common, **extent)}
    if extent:
        raise InputError(
            f"path.{next(iter(extent))}: over terrain, the path's ends are set by [terrain]"
        )
    found: dict[str, Any] = {}
    if "section" in terrain:
        distance, elevation = read_terrain(locate(terrain.only(("section",)).text("section")))
    else:
        name, listed = terrain.text("grid"), isinstance(terrain.content.get("spacing"), list)
        spacing = (
            terrain.quantities("spacing", kinds.length)
            if listed
            else terrain.given(spacing=kinds.length).get("spacing")
        )
        found["terrain"] = read_elevation_grid(
            name if name == SAMPLE_GRID else locate(name), spacing
        )
        found["observer"] = terrain.quantities("observer", kinds.distance)
        distance, elevation = found["terrain"].section(
            found["observer"], terrain.quantities("target", kinds.distance)
        )
    return {"path": Path.over_terrain(distance, elevation, **common), **found}


def _profile(section: Section, locate: _Locate) -> profiles.Profile:
    law = {
        "cn2": kinds.cn2,
        "height": kinds.length,
        "exponent": kinds.exponent,
        "top": kinds.height,
    }
    section.only(("profile", *law, "scale_r0", "scale_seeing"))
    strength = section.given(scale_r0=kinds.r0, scale_seeing=kinds.seeing)
    strength = {name.removeprefix("scale_"): value for name, value in strength.items()}
    given = section.given(**law)
    profile: profiles.Profile
    if ("profile" in section) == bool(given):
        raise InputError(
            "[turbulence] needs either a profile, by name or file, or cn2 (and for a power law, height)"
        )
    if not given:
        name = section.text("profile")
        if "." in name:
            return read_profile(locate(name), **strength)
        profile = profiles.named(name)
    else:
        for key in ("cn2", "height") if given.keys() & {"height", "exponent"} else ("cn2",):
            section.quantity(key, law[key])
        profile = profiles.PowerLaw(**given) if "height" in given else profiles.Constant(**given)
    return scaled_to(profile, wavelength=STANDARD_WAVELENGTH, **strength) if strength else profile


def _weather(
    section: Section, file: File | None, wavelength: Any, locate: _Locate
) -> dict[str, Any]:
    choices, table = (
        ("clouds", "day", "night", "mixing_height", "night_depth"),
        ("timezone", "date_order", "decimal"),
    )
    section.only(
        (
            "file",
            "model",
            "surface",
            *Surface.parameter_kinds,
            *choices,
            *Site.parameter_kinds,
            *table,
            "column",
            "set",
        )
    )
    surface = replace(
        surface_from(section.texts("surface").get("surface", "default")),
        **section.given(**Surface.parameter_kinds),
    )
    model = WeatherModel(
        section.texts("model").get("model", "overland"),
        wavelength,
        surface,
        **section.texts(*choices),
    )
    columns, constants = section.section("column"), section.section("set")
    weather = read_weather(
        file or locate(section.text("file")),
        Site(**section.given(**Site.parameter_kinds)),
        columns=columns.texts(*columns.content),
        constants=constants.content,
        **section.texts(*table),
    )
    return {"weather": weather, "weather_model": model}


def _imager(section: Section, light: Any) -> Imager:
    section.only((*Imager.parameter_kinds, "exposure", "focal_length", "pixel_pitch")).quantity(
        "aperture", kinds.aperture
    )
    given = section.given(**Imager.parameter_kinds)
    if "focal_length" in section or "pixel_pitch" in section:
        if "ifov" in given:
            raise InputError("give camera.ifov, or focal_length and pixel_pitch, not both")
        pitch, focal_length = (
            section.quantity(key, kinds.length) for key in ("pixel_pitch", "focal_length")
        )
        given["ifov"] = (pitch / focal_length) * u.rad
    if "exposure" in section:
        named = str(section.content["exposure"])[:1].isalpha()
        given["exposure"] = (
            section.text("exposure") if named else section.quantity("exposure", kinds.duration)
        )
    return Imager(wavelength=light, **given)


def _target(section: Section) -> dict[str, Any]:
    section.only((*Target.parameter_kinds, "probability", "n50", "v50"))
    given = {
        key: section.quantity(key, Target.parameter_kinds[key]) for key in ("size", "contrast")
    }
    for key in ("n50", "v50"):
        given[key] = section.section(key).only(TASKS).given(**dict.fromkeys(TASKS, kinds.number))
    return {
        "target": Target(**given | section.given(**Target.parameter_kinds)),
        **section.given(probability=kinds.task_probability),
    }


def _beam(section: Section, wavelength: Any) -> dict[str, Any]:
    link = {
        "receiver_aperture": kinds.receiver_aperture,
        "fade_probability": kinds.fade_probability,
        "fade_depth": kinds.fade_depth,
    }
    radius = section.only(("radius", "focus", *link)).quantity("radius", kinds.beam_radius)
    return {
        "beam": Beam(radius, wavelength, **section.given(focus=kinds.focus)),
        **section.given(**link),
    }
