"""Tables for stellar scintillation: weights, simulated indices, and restored profiles."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import astropy.units as u
import numpy as np

from propagation._errors import warn
from propagation.inversion import Composite, Instrument, Inversion, design_composites, invert
from propagation.optics import LineFilter
from propagation.studies.records import (
    ProfileSeries,
    Record,
    nearest_in_time,
    picked,
    results_beside,
)
from propagation.units import CN2, QuantityLike, kinds, to_si

JOIN_TOLERANCE = 120.0
"""Seconds. MASS and DIMM each give a value about every 90."""


def invert_record(
    record: Record,
    instrument: Instrument,
    *,
    dimm: Record | None = None,
    tolerance: QuantityLike = JOIN_TOLERANCE,
    **options: Any,
) -> Inversion:
    """`inversion.invert` on each row, with the `seeing` of a `dimm` record joined by time."""
    if dimm is not None:
        seeing = dimm.columns["seeing"]
        sound = np.flatnonzero(seeing.value > 0)
        rows = nearest_in_time(record.time, dimm.time and dimm.time[sound], tolerance)
        options["dimm_seeing"] = picked(seeing[sound] if sound.size else seeing, rows)
    if "zenith" not in record.columns and options.get("zenith") is None:
        warn("there is no zenith column, so the star is taken at the zenith; --zenith sets it")
    return invert(record.columns, instrument, **options)


def inversion_table(record: Record, result: Inversion) -> Any:
    """The result as an astropy QTable, which `io.read_profile` loads back as a series.

    For an instrument of line filters, Ochs' value under each composite is added. Unlike the
    layers, a composite is not referred to the zenith: it is named for its distance.
    """
    instrument, columns = result.instrument, result.columns()
    lines = [name for name, each in instrument.indices.items() if isinstance(each, LineFilter)]
    if len(lines) >= 3 and all(name in record.columns for name in lines):
        usable = {n: np.where(np.isnan(result.chi2), np.nan, record.columns[n]) for n in lines}
        for height, composite in zip(
            instrument.layers.value, design_composites(instrument), strict=True
        ):
            columns[f"composite_cn2_{height:.10g}m"] = composite.cn2(usable).to(CN2)
        if result._off_zenith:
            warn(
                "each composite_cn2 is named for its distance towards the star; "
                "its height is that times the cosine of the zenith angle"
            )
    return results_beside(
        record, columns, result.flag, {"model": f"inversion for {instrument.name}"}
    )


def weights_table(instrument: Instrument, distances: QuantityLike = None) -> Any:
    """An astropy QTable of each index's weight by distance; by default, at the layers."""
    from astropy.table import QTable

    distances = instrument.layers if distances is None else distances
    distance = np.ravel(to_si(distances, "distances", kinds.distance)) * u.m
    return QTable(
        {"distance": distance, **instrument.weights(distance)}, meta={"model": instrument.name}
    )


def composites_table(composites: Sequence[Composite]) -> Any:
    """An astropy QTable with a row for each composite."""
    from astropy.table import QTable

    rows = [
        {
            "peak": each.peak,
            "width": each.width,
            "side_lobe": each.side_lobe,
            "noise_gain": each.noise_gain,
            "calibration": each.calibration,
            **{f"period_{i + 1}": each.periods[i].to(u.cm) for i in range(3)},
            **{f"ratio_{i + 1}": each.ratios[i] for i in (1, 2)},
        }
        for each in composites
    ]
    return QTable(rows=rows)


def indices_table(
    instrument: Instrument,
    series: ProfileSeries,
    zenith: QuantityLike = 0,
    receiver_height: QuantityLike = 0,
    *,
    saturation: bool = True,
) -> Any:
    """The simulated indices for each profile of a series, in the form that `invert` reads."""
    indices = instrument.observe(series.profile, zenith, receiver_height, saturation=saturation)
    angle = (to_si(zenith, "zenith", kinds.zenith) << u.rad).to(u.deg)
    origin = f"indices of {instrument.name}, simulated from {series.profile!r}"
    return replace(series, columns={**indices, "zenith": angle}, origin=origin).table()
