"""A series of profiles, and the table of its effects."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from propagation._flags import MISSING_INPUT, add_flag, no_flags
from propagation.optics import Effects
from propagation.profiles import Profile
from propagation.units import Array, QuantityLike, Shape


@dataclass(frozen=True, eq=False)
class ProfileSeries:
    """A profile, or a batch of them, with what a file said about each."""

    profile: Profile
    time: Array | None = None
    """ISO 8601 text."""
    columns: Mapping[str, Any] = field(default_factory=dict)
    """Other values for each row, such as `measured_seeing` or `cn2`."""
    flag: Array | None = None
    """What is wrong with each row, or empty text."""
    carried: Mapping[str, Any] = field(default_factory=dict)
    """Columns of the input. In a table, one whose name is taken is prefixed `measured_`."""
    origin: str = ""
    """The model that made the profiles, for the record."""
    longitude: QuantityLike = None

    def table(self) -> Any:
        """The times, values and flags as an astropy QTable."""
        flag = no_flags(()) if self.flag is None else self.flag
        shape = np.broadcast_shapes(self.profile.shape, *map(np.shape, self.columns.values()))
        return _table(shape, self, {}, flag, {})


def effects_table(
    fx: Effects, series: ProfileSeries | None = None, *, aperture: QuantityLike = None
) -> Any:
    """An astropy QTable of every effect, with one row for each member of the batch.

    With the `series` that the profile came from, its times, values and flags are included.
    An `aperture` adds the effects that depend on one.
    """
    series = series or ProfileSeries(fx.profile)
    results, flags = flagged_effects(fx, series, aperture)
    return _table(fx.shape, series, results, flags, fx.settings)


def flagged_effects(
    fx: Effects, series: ProfileSeries, aperture: QuantityLike
) -> tuple[dict[str, Any], Array]:
    results = fx.summary()
    if aperture is not None:
        results["averaged_scintillation"] = fx.averaged_scintillation(aperture)
        results["angle_of_arrival_variance"] = fx.angle_of_arrival_variance(aperture)
    flags = no_flags(fx.shape)
    if series.flag is not None:
        flags[...] = series.flag
    # Where the series has already said why a row is missing, there is no more to add.
    add_flag(flags, (fx.flag != "") & ((flags == "") | (fx.flag != MISSING_INPUT)), fx.flag)
    return results, flags


def _table(
    shape: Shape, series: ProfileSeries, results: dict[str, Any], flag: Array, meta: dict[str, str]
) -> Any:
    time = {} if series.time is None else {"time": series.time}
    columns = {**time, **series.columns, **results}
    meta = {"model": series.origin or series.profile.description, **meta}
    return result_table(shape, columns, series.carried, flag, meta)


def result_table(
    shape: Shape,
    columns: Mapping[str, Any],
    carried: Mapping[str, Any],
    flag: Array | str,
    meta: Any,
) -> Any:
    """Computed columns, then those carried from the input, which give way on a name; then flags."""
    from astropy.table import QTable

    columns = dict(columns)
    for name, column in carried.items():
        while name in columns or name == "flag":
            name = f"measured_{name}"
        columns[name] = column
    flat = {name: np.broadcast_to(c, shape, subok=True).ravel() for name, c in columns.items()}
    # Flags stay Python strings: as fixed-width text they would outweigh the numbers.
    flat["flag"] = np.broadcast_to(np.asarray(flag, dtype=object), shape).ravel()
    return QTable(flat, meta=meta)
