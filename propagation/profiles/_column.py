"""Whole columns, from the ground to 30 km."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from propagation._batch import Rows
from propagation._checks import all_to_si, common_shape
from propagation._errors import InputError, RangeWarning, warn
from propagation.air import SIMILARITY, ct2_from_cn2
from propagation.air.similarity import Ct2Measurement, ct2_shape, reciprocal
from propagation.air.surface import CALM, check_above_roughness
from propagation.constants import SEA_LEVEL_PRESSURE
from propagation.profiles._boundary_layer import above_inversion, inversion_cuts, inversion_peak
from propagation.profiles._measured import Layers
from propagation.profiles._model import merged_cuts
from propagation.profiles._profile import Profile
from propagation.profiles._standard import (
    FREE_ATMOSPHERE_CUTS,
    FREE_ATMOSPHERE_TOP,
    SmoothedClear1,
    falling_sigmoid,
    log_smoothed_clear1,
)
from propagation.profiles._wind import Wind
from propagation.units import Array, QuantityLike, Shape, kinds


@dataclass(frozen=True, eq=False, repr=False)
class Column(Profile):
    """Any boundary-layer profile, continued by `upper`: by default, Tofsted's smoothed CLEAR I.

    It is exactly `lower` up to `fade_start`, and exactly `upper` from `fade_end`.
    Between them the one fades smoothly into the other.
    """

    lower: Profile
    fade_start: QuantityLike
    fade_end: QuantityLike
    upper: Profile = field(default_factory=SmoothedClear1, kw_only=True)

    source = "Tofsted and others (2006), eq. 44, above the given boundary layer"
    outside = "Above, Cn² is zero."
    parameter_kinds: ClassVar = {"fade_start": kinds.height, "fade_end": kinds.height}

    def __post_init__(self) -> None:
        for name, part in (("lower", self.lower), ("upper", self.upper)):
            plain = isinstance(part, Profile) and next(part._terms())[1] is part
            if not plain or isinstance(part, Layers):
                raise InputError(
                    "give one continuous profile; add or scale the Column itself", argument=name
                )
        super().__post_init__()
        if np.any(self.fade_end < self.fade_start):
            raise InputError("it cannot be below fade_start", argument="fade_end")

    @property
    def shape(self) -> Shape:
        return common_shape(lower=self.lower.shape, upper=self.upper.shape, fade=super().shape)

    @property
    def _own_wind(self) -> Wind | None:
        return self.upper._own_wind

    def _range(self) -> tuple[float, Array | float]:
        return 0.0, self.upper._range()[1]

    def _cn2(self, z: Array, rows: Rows) -> Array:
        start, end = rows(self.fade_start), rows(self.fade_end)
        across = np.clip((z - start) / np.maximum(end - start, 1e-9), 0, 1)
        share = across**2 * (3 - 2 * across)
        reach = np.minimum(self.lower._ceiling(z, rows), end)
        lower = self.lower._cn2(np.minimum(z, reach), rows) * (z <= reach)
        return lower * (1 - share) + self.upper._cn2(np.maximum(z, start), rows) * share

    def _breaks(self) -> Array:
        return np.stack(np.broadcast_arrays(self.fade_start.value, self.fade_end.value), axis=-1)

    def _cuts(self, rows: Rows) -> Array:
        end = rows(self.fade_end)[..., None]
        ceiling = self.lower._ceiling(np.zeros(()), rows)[..., None]
        lower = np.minimum(merged_cuts(self.lower._cuts(rows), ceiling), end)
        return merged_cuts(lower, rows.table(self._breaks()), self.upper._cuts(rows))


@dataclass(frozen=True, eq=False, repr=False)
class TofstedColumn(Profile):
    """Tofsted's column through one Cn² value: by day where `obukhov_length` < 0, else by night.

    By night it holds C_T² steady up to 1.5 times the `mixing_height` (that of the day before).
    The authors call that a postulate, and it is far stronger than most nights are.

    Parameters
    ----------
    cn2, height : quantity-like
        The log-mean Cn² at one height in the surface layer.
    obukhov_length, mixing_height : quantity-like [m]
    temperature : quantity-like [K]
        At the ground.
    mean : bool
        Give the mean, not the log-mean: 1.53 times more by day (σ = 0.4), 1.94 by night (σ = 0.5).

    References
    ----------
    Tofsted, O'Brien and Vaucher (2006), ARL-TR-3748, eqs. 28 and 44 to 51. We swap the two sigmoids
    of eqs. 46 and 51, which are printed the wrong way round; scale the boundary layer so that the
    blend passes through `cn2`; and take the mean by eq. 10, not eq. 47.
    """

    cn2: QuantityLike
    height: QuantityLike
    obukhov_length: QuantityLike
    mixing_height: QuantityLike
    temperature: QuantityLike = 288.15
    mean: bool = field(default=False, kw_only=True)

    source = "Tofsted and others (2006), eqs. 28 and 44 to 51"
    outside = "Above, Cn² is zero."
    parameter_kinds: ClassVar = {
        "cn2": kinds.cn2,
        "height": kinds.sensor_height,
        "obukhov_length": kinds.obukhov_length,
        "mixing_height": kinds.mixing_height,
        "temperature": kinds.temperature,
    }

    @classmethod
    def from_measurement(
        cls,
        *,
        cn2: QuantityLike,
        height: QuantityLike,
        wind_speed: QuantityLike,
        temperature: QuantityLike,
        stable: Array | bool,
        mixing_height: QuantityLike,
        pressure: QuantityLike = SEA_LEVEL_PRESSURE,
        roughness: QuantityLike = 0.05,
        mean: bool = False,
    ) -> "TofstedColumn":
        """Find the Obukhov length from Cn², wind and temperature at one height (section 4.2)."""
        expected = {
            "cn2": kinds.cn2,
            "height": kinds.sensor_height,
            "wind_speed": kinds.surface_wind,
            "temperature": kinds.temperature,
            "pressure": kinds.surface_pressure,
            "roughness": kinds.roughness,
        }
        value, z, wind, kelvin, pascal, z0 = all_to_si(expected, locals()).values()
        check_above_roughness(z, z0, "height")
        zeta, _, impossible = Ct2Measurement(
            core=SIMILARITY["tofsted"],
            ct2=ct2_from_cn2.si(value, kelvin, pascal),
            height=z,
            wind=np.maximum(wind, CALM),
            wind_height=z,
            roughness=z0,
            temperature=kelvin,
        ).stability(stable)
        if impossible.any():
            warn(
                "in stable air, this wind cannot sustain so large a Cn²; the Obukhov length is the "
                "one that comes closest",
                category=RangeWarning,
            )
        return cls(cn2, height, z / zeta, mixing_height, temperature, mean=mean)

    def _range(self) -> tuple[float, float]:
        return 0.0, FREE_ATMOSPHERE_TOP

    def _parts(self, z: Array, rows: Rows) -> tuple[Array, Array, Array]:
        """In log10: the boundary layer's shape, its share, and the free atmosphere."""
        depth, length = rows(self.mixing_height), rows(self.obukhov_length)
        day = length < 0
        shape = np.log10(ct2_shape(SIMILARITY["tofsted"], z, reciprocal(length)))
        shape = shape + np.where(day, inversion_peak(z, depth) + above_inversion(z, depth), 0)
        cooled = np.maximum(rows(self.temperature) - 6.455e-3 * z, 50)
        shape = shape - 2 * z / 8e3 / np.log(10) - 4 * np.log10(cooled)
        share = falling_sigmoid(np.where(day, z / 1e3 - 7, 3 * (z / depth - 1.5)))
        return shape, share, log_smoothed_clear1(z)

    def _cn2(self, z: Array, rows: Rows) -> Array:
        shape, share, free = self._parts(rows(self.height), rows)
        level = (np.log10(np.maximum(rows(self.cn2), 1e-30)) - (1 - share) * free) / share - shape
        shape, share, free = self._parts(z, rows)
        deviation = np.where(rows(self.obukhov_length) < 0, 0.4, 0.5) * self.mean
        return 10 ** (share * (level + shape) + (1 - share) * free + np.log(10) * deviation**2 / 2)

    def _cuts(self, rows: Rows) -> Array:
        depth = rows(self.mixing_height)
        fading = depth[..., None] * np.array([2.0, 2.8, 3.6, 5])
        return merged_cuts(
            inversion_cuts(depth), fading, FREE_ATMOSPHERE_CUTS, 1e3 * np.array([6, 8.2])
        )
