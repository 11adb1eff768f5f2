"""A radiosonde's ascent, as it was measured."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import ClassVar

import numpy as np

from propagation._checks import frozen
from propagation._errors import InputError
from propagation.units import Kind, QuantityLike, kinds


@dataclass(frozen=True, eq=False, repr=False)
class Sounding:
    """One ascent of a radiosonde, which `SoundingModel` turns into a profile.

    Each array has one value for each level. The levels may come in any order and may repeat, and
    NaN marks a missing value. They are kept as read-only quantities in SI.

    Parameters
    ----------
    altitude : quantity-like [m], or None
        The height above sea level. Where it is missing, it follows from pressure and temperature.
    pressure : quantity-like [Pa]
        The air's pressure. Where it is missing, it follows from altitude and temperature.
    temperature : quantity-like [K]
        The air's temperature.
    wind_speed : quantity-like [m/s], optional
        The horizontal wind. Without it there is no shear.
    wind_direction : quantity-like [rad], optional
        Where the wind comes from, clockwise from north. Without it, only the change of speed
        counts as shear.
    time : str or datetime, optional
        The time of the ascent. Text is in ISO 8601.
    longitude : quantity-like [rad], optional
        The station's, with east positive. It places local noon.

    Examples
    --------
    >>> pr.studies.Sounding(
    ...     altitude=[0.1, 1.5, 3.0] * u.km,
    ...     pressure=[1000, 850, 700] * u.hPa,
    ...     temperature=[15, 6, -4] * u.deg_C,
    ... )
    <Sounding: 3 levels>
    """

    altitude: QuantityLike
    pressure: QuantityLike
    temperature: QuantityLike
    wind_speed: QuantityLike = None
    wind_direction: QuantityLike = None
    time: str | datetime | np.datetime64 | None = field(default=None, kw_only=True)
    longitude: QuantityLike = field(default=None, kw_only=True)

    parameter_kinds: ClassVar[dict[str, Kind]] = {
        "pressure": kinds.pressure,
        "altitude": kinds.altitude,
        "temperature": kinds.temperature,
        "wind_speed": kinds.speed,
        "wind_direction": kinds.direction,
    }
    """The kind of each array. The pressure is first, as the others must match its length."""

    def __post_init__(self) -> None:
        for name, kind in self.parameter_kinds.items():
            value = getattr(self, name)
            if value is None:
                value = np.full(np.shape(self.pressure), np.nan) * kind.unit
            object.__setattr__(self, name, frozen(value, name, kind))
            if getattr(self, name).shape != (self.pressure.size,):
                raise InputError(
                    "give one value for each level, as for the pressure", argument=name
                )

    def __repr__(self) -> str:
        when = f" at {self.time}" if self.time else ""
        return f"<Sounding: {self.pressure.size} levels{when}>"
