"""Fitting a surface model to a site's measured Cn², and scoring the fit on held-out blocks of time.

The physics is the backbone: gain × model + floor, with an offset to the water temperature. A small
correction in log10 then takes up what the site does differently, from the same row's weather.
Saved calibrations depend on how the features below are defined, so those never change.
"""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import combinations

import astropy.units as u
import numpy as np

from propagation._checks import single
from propagation._errors import InputError, warn
from propagation.inversion.calibration import Correction
from propagation.studies.records import Site, Weather, column_values
from propagation.studies.weather._inputs import Inputs
from propagation.studies.weather._model import WeatherModel, as_model, estimate
from propagation.units import Array, Quantity, QuantityLike, kinds

_BLOCKS = 6
_FEWEST_ROWS = 18
_MOST_ROWS = 60_000
"""A longer record is thinned evenly: neighbouring rows say little that is new."""
_WATER_OFFSETS = np.arange(-2, 2.1, 0.25)
_OPTIONAL = ("direction", "hour", "irradiance")
_UNLIKE = 0.45
"""A row less like any centre than this is outside the calibration's experience."""

# The kernel's reach along each feature, in standard deviations, and the least deviation counted.
_REACH = {
    "backbone": (3.0, 0.2),
    "contrast": (1.2, 1.0),
    "wind": (4.3, 0.5),
    "temperature": (10.0, 2.0),
    "direction": (4.3, 0.3),
    "hour": (3.8, 0.5),
    "irradiance": (5.0, 100.0),
}


@dataclass(frozen=True)
class Fit:
    """The fitted numbers."""

    water_offset: float
    log_gain: float
    log_floor: float
    scaling: dict[str, tuple[Array, Array]]
    """For each feature, its mean and its reach."""
    corrections: dict[tuple[str, ...], Correction]
    """One for each set of optional features that a row may lack."""

    def backbone(self, physics: Array) -> Array:
        return np.log10(10**self.log_gain * physics + 10**self.log_floor)

    def points(self, features: dict[str, Array], lacking: Collection[str], rows: Array) -> Array:
        return np.hstack(
            [
                (features[name][rows] - mean) / reach
                for name, (mean, reach) in self.scaling.items()
                if name not in lacking
            ]
        )

    def predict(self, physics: Array, features: dict[str, Array]) -> tuple[Array, Array]:
        """log10 Cn², and where a row is unlike those that were fitted."""
        predicted, unlike = self.backbone(physics), np.zeros(len(physics), bool)
        features = {**features, "backbone": predicted[:, None].copy()}
        for lacking, rows in _by_gaps(features, self.scaling).items():
            if lacking in self.corrections:
                change, likeness = self.corrections[lacking](self.points(features, lacking, rows))
                predicted[rows] += change
                unlike[rows] = likeness < _UNLIKE
            else:
                unlike[rows] = True
        return predicted, unlike


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """The result of `calibrate`. Save it with `io.write_calibration`.

    `scores` are of log10 Cn² on held-out blocks of time: `rmse` for the calibrated model,
    `backbone_rmse` without its correction, `uncalibrated_rmse`, `climatology_rmse` for a constant,
    `forward_rmse` where each of the last three blocks is predicted from those before it, the
    `coverage` of the 90% intervals, and the number of `rows`.
    """

    model: WeatherModel
    height: Quantity
    site: Site
    scores: dict[str, float]
    _fit: Fit
    _interval: Array
    """Rows: a predicted level, and the 5th and 95th percentiles of the error there."""
    _utc_offset: float | None
    _span: tuple[float, float] | None = field(default=None)
    """The first and last fitted times."""

    def __repr__(self) -> str:
        return (
            f"<Calibration of {self.model.name} at {self.height:g}: RMSE {self.scores['rmse']:.3f}>"
        )

    def _predict(self, inputs: Inputs, physics: Array) -> tuple[Array, Array, Array, Array]:
        """log10 Cn², the errors that bound its 90% interval, and where it is out of its depth."""
        features, time = _features(inputs, self.model, self._utc_offset), inputs.weather.time
        if time and "hour" in self._fit.scaling and time.zoned == (self._utc_offset is None):
            if time.in_utc:
                features["hour"] = features["hour"] * np.nan
                how = "the hour of the day is not used"
            else:
                how = "their clocks are taken to be the same"
            warn(f"only one of this record and the calibration's has a --timezone, so {how}")
        predicted, unlike = self._fit.predict(physics, features)
        low, high = _bounds(self._interval, predicted)
        # Where the correction has faded away, the error is the backbone's.
        widen = np.where(unlike, max(self.scores["backbone_rmse"] / self.scores["rmse"], 1), 1)
        return predicted, low * widen, high * widen, unlike


def calibrate(weather: Weather, model: WeatherModel | str, height: QuantityLike) -> Calibration:
    """Fit a model to the record's `measured_cn2`, taken at `height`."""
    model, z = as_model(model), single(height, "height", kinds.sensor_height)
    model._check_height(z)
    if "measured_cn2" not in weather.columns:
        raise InputError("there is no measured Cn² at that height; give --column cn2=HEADER")
    inputs, time = Inputs(weather, model.clouds), weather.time
    offsets = _WATER_OFFSETS if model.name == "overwater" else np.zeros(1)
    physics = np.array([estimate(inputs, model, offset).at(z) for offset in offsets])
    measured = column_values(weather, "measured_cn2")
    rows = np.flatnonzero((measured > 0) & ~np.isnan(physics).any(axis=0))
    if rows.size < _FEWEST_ROWS:
        raise InputError(
            f"only {rows.size} rows have both the weather and a measured Cn²; "
            f"a calibration needs {_FEWEST_ROWS}, and does well with some weeks"
        )
    rows = rows[np.argsort(time.seconds[rows], kind="stable")] if time else rows
    seconds = time.seconds[rows] if time and not time.missing[rows].all() else None
    rows = rows[:: 1 + rows.size // _MOST_ROWS]
    utc_offset = float(np.nanmedian(time.offset)) if seconds is not None and time.zoned else None
    features = {name: values[rows] for name, values in _features(inputs, model, utc_offset).items()}
    record = _Record(offsets, physics[:, rows], features, np.log10(measured[rows]))

    scores, interval = _cross_validate(record)
    everything = np.ones(rows.size, bool)
    every_gap = [gaps for n in range(len(_OPTIONAL) + 1) for gaps in combinations(_OPTIONAL, n)]
    span = None if seconds is None else (float(np.nanmin(seconds)), float(np.nanmax(seconds)))
    fit = record.fit(everything, every_gap)
    return Calibration(model, z * u.m, weather.site, scores, fit, interval, utc_offset, span)


def _features(inputs: Inputs, model: WeatherModel, utc_offset: float | None) -> dict[str, Array]:
    """Each is (rows, components). They use nothing but that row's own weather."""
    weather, wind = inputs.weather, inputs.wind_speed
    angle, hour = column_values(weather, "wind_direction"), np.full(len(weather), np.nan)
    if weather.time:
        converted = utc_offset is not None and weather.time.zoned
        clock = weather.time.seconds + utc_offset if converted else weather.time.clock_seconds
        hour = 2 * np.pi * clock / 86400
    features = {
        "wind": [wind],
        # In a calm, the direction means nothing.
        "direction": [np.tanh(wind / 2) * np.sin(angle), np.tanh(wind / 2) * np.cos(angle)],
        "hour": [np.sin(hour), np.cos(hour)],
        "irradiance": [column_values(weather, "irradiance")],
    }
    if model.name == "overwater":
        features["contrast"] = [inputs.air_temperature - inputs.water_temperature]
        features["temperature"] = [inputs.water_temperature]
    return {name: np.stack(components, axis=-1) for name, components in features.items()}


def _by_gaps(features: dict[str, Array], used: Collection[str]) -> dict[tuple[str, ...], Array]:
    """The rows, grouped by which of the optional features in use they lack."""
    names = [name for name in _OPTIONAL if name in used]
    gaps = np.zeros(len(features["wind"]), int)
    for bit, name in enumerate(names):
        gaps += np.isnan(features[name]).any(axis=1) << bit
    return {
        tuple(name for bit, name in enumerate(names) if code >> bit & 1): np.flatnonzero(
            gaps == code
        )
        for code in np.unique(gaps)
    }


@dataclass(frozen=True)
class _Record:
    """The rows to learn from, in order of time."""

    offsets: Array
    physics: Array
    """(offset, row)"""
    features: dict[str, Array]
    measured: Array

    def fit(self, chosen: Array, gaps: Collection[tuple[str, ...]]) -> Fit:
        """Fit the `chosen` rows, with a correction for each of the sets of `gaps`."""
        from scipy.optimize import least_squares

        measured = self.measured[chosen]

        def misfit(logs: Array, physics: Array) -> Array:
            return np.log10(10 ** logs[0] * physics + 10 ** logs[1]) - measured

        start, bounds = [0, np.clip(measured.min(), -19, -11)], ([-3, -20], [3, -10])
        tries = [
            least_squares(misfit, start, bounds=bounds, args=(p[chosen],)) for p in self.physics
        ]
        best = int(np.argmin([attempt.cost for attempt in tries]))
        log_gain, log_floor = tries[best].x
        fit = Fit(float(self.offsets[best]), float(log_gain), float(log_floor), {}, {})

        backbone = fit.backbone(self.physics[best])
        features = {**self.features, "backbone": backbone[:, None]}
        present = {
            name: chosen & ~np.isnan(values).any(axis=1) for name, values in features.items()
        }
        scaling = {}
        for name, (reach, least) in _REACH.items():
            if name in features and present[name].sum() > chosen.sum() / 3:
                values = features[name][present[name]]
                scaling[name] = (values.mean(axis=0), reach * np.maximum(values.std(axis=0), least))
        fit = replace(fit, scaling=scaling)
        for lacking in {tuple(name for name in gap if name in scaling) for gap in gaps}:
            rows = np.flatnonzero(np.all([present[n] for n in scaling if n not in lacking], axis=0))
            if rows.size:
                points = fit.points(features, lacking, rows)
                fit.corrections[lacking] = Correction.fit(points, (self.measured - backbone)[rows])
        return fit

    def held_out(self, fitted: Array, tested: Array) -> tuple[Array, Array]:
        """The backbone's and the whole model's predictions for `tested`, learnt from `fitted`."""
        features = {name: values[tested] for name, values in self.features.items()}
        fit = self.fit(fitted, _by_gaps(features, _OPTIONAL))
        physics = self.physics[np.flatnonzero(self.offsets == fit.water_offset)[0], tested]
        return fit.backbone(physics), fit.predict(physics, features)[0]


def _cross_validate(record: _Record) -> tuple[dict[str, float], Array]:
    measured = record.measured
    block = np.arange(measured.size) * _BLOCKS // measured.size
    held = [record.held_out(block != k, block == k) for k in range(_BLOCKS)]
    backbone, predicted = np.concatenate(held, axis=1)
    later = range(_BLOCKS // 2, _BLOCKS)
    forward = np.concatenate([record.held_out(block < k, block == k)[1] for k in later])
    constant, covered = np.empty(measured.size), np.empty(measured.size, bool)
    error = measured - predicted
    for k in range(_BLOCKS):
        here, others = block == k, block != k
        constant[here] = measured[others].mean()
        low, high = _bounds(_interval(predicted[others], error[others]), predicted[here])
        covered[here] = (low <= error[here]) & (error[here] <= high)
    plain = np.log10(np.maximum(record.physics[np.argmin(np.abs(record.offsets))], 1e-20))
    scores = {
        "rmse": rms(error),
        "forward_rmse": rms(forward - measured[block >= later[0]]),
        "backbone_rmse": rms(backbone - measured),
        "uncalibrated_rmse": rms(plain - measured),
        "climatology_rmse": rms(constant - measured),
        "coverage": float(covered.mean()),
        "rows": measured.size,
    }
    return scores, _interval(predicted, error)


def rms(errors: Array) -> float:
    return max(float(np.sqrt(np.mean(errors**2))), 1e-12)


def _interval(predicted: Array, error: Array) -> Array:
    """Percentiles of the error for weak, middling and strong predictions, if there are enough."""
    groups = np.array_split(np.argsort(predicted), 3 if predicted.size >= 900 else 1)
    return np.array(
        [
            [np.median(predicted[rows]), *np.percentile(error[rows], [5, 95], method="weibull")]
            for rows in groups
        ]
    )


def _bounds(interval: Array, predicted: Array) -> tuple[Array, Array]:
    levels, low, high = interval.T
    return np.minimum(np.interp(predicted, levels, low), 0), np.maximum(
        np.interp(predicted, levels, high), 0
    )
