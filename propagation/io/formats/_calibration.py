"""Saved calibrations, as JSON. docs/formats.md describes the format."""

import json
from typing import Any

import astropy.units as u
import numpy as np

from propagation._errors import InputError
from propagation._version import __version__
from propagation.air import Surface
from propagation.inversion.calibration import Correction
from propagation.io.formats._versions import check_version
from propagation.io.tables import File, Source, replacing
from propagation.studies import Calibration, Site, WeatherModel
from propagation.studies.records import site_values
from propagation.studies.weather import Fit
from propagation.units import Array

FORMAT_VERSION = 1


def write_calibration(calibration: Calibration, file: File) -> None:
    """Save a calibration as JSON."""
    fit, model = calibration._fit, calibration.model
    content = {
        "format_version": FORMAT_VERSION,
        "software": f"propagation {__version__}",
        "model": model.name,
        "wavelength": model._wavelength,
        "surface": model._surface._values(),
        "clouds": model.clouds,
        "height": calibration.height.value,
        "site": site_values(calibration.site),
        "scores": calibration.scores,
        "utc_offset": calibration._utc_offset,
        "span": calibration._span,
        "interval": calibration._interval,
        "water_offset": fit.water_offset,
        "log_gain": fit.log_gain,
        "log_floor": fit.log_floor,
        "scaling": [[name, *values] for name, values in fit.scaling.items()],
        "corrections": [
            {"lacking": lacking, "centres": each.centres, "coefficients": each.coefficients}
            for lacking, each in sorted(fit.corrections.items())
        ],
    }
    lines = (
        f" {json.dumps(k)}: {json.dumps(v, default=np.ndarray.tolist)}" for k, v in content.items()
    )
    with replacing(file) as scratch:
        scratch.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def read_calibration(file: File) -> Calibration:
    """Load what `write_calibration` saved."""
    source = Source.open(file)
    try:
        content = json.loads(source.text)
        check_version(content.get("format_version", 1), FORMAT_VERSION, source.name)
        return _calibration(content)
    except InputError:
        raise
    except (AttributeError, IndexError, KeyError, TypeError, ValueError, RecursionError) as error:
        raise InputError(
            f"{source.name}: not a calibration from `propagation calibrate`, or a damaged one "
            f"({error!r:.80})"
        ) from None


def _finite(values: Any, *shape: int) -> Array:
    array = np.array(values, dtype=float).reshape(shape)
    if not np.isfinite(array).all():
        raise ValueError("a number is not finite")
    return array


def _calibration(content: dict[str, Any]) -> Calibration:
    scaling = {
        name: (_finite(mean, -1), _finite(reach, len(mean)))
        for name, mean, reach in content["scaling"]
    }
    corrections = {}
    for each in content["corrections"]:
        width = sum(mean.size for name, (mean, _) in scaling.items() if name not in each["lacking"])
        coefficients = _finite(each["coefficients"], -1)
        centres = _finite(each["centres"], coefficients.size, width)
        corrections[tuple(each["lacking"])] = Correction(centres, coefficients)
    offset, gain, floor = _finite(
        [content[k] for k in ("water_offset", "log_gain", "log_floor")], 3
    )
    site = {
        name: value * Site.parameter_kinds[name].unit for name, value in content["site"].items()
    }
    _finite([content["scores"][name] for name in ("rmse", "backbone_rmse")], 2)
    return Calibration(
        WeatherModel(
            content["model"],
            content["wavelength"],
            Surface(**content["surface"]),
            content["clouds"],
        ),
        float(content["height"]) * u.m,
        Site(**site),
        content["scores"],
        Fit(offset, gain, floor, scaling, corrections),
        _finite(content["interval"], -1, 3),
        content["utc_offset"],
        content["span"] and tuple(_finite(content["span"], 2)),
    )
