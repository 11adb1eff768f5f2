"""A satellite as a station sees it, and the instants at which a pass is given. All is in SI."""

from typing import NamedTuple

import numpy as np

from propagation._errors import InputError
from propagation.constants import SPEED_OF_LIGHT
from propagation.units import Array

_DEFAULT_STEPS = 60
_MOST_STEPS = 1_000_000
_SAME_INSTANT = 1e-3
"""In steps. An instant that is this near to an end of the pass gives way to it."""


class Sighting(NamedTuple):
    """A satellite's place and motion relative to a station. The last axis is east, north and up."""

    offset: Array
    ground_velocity: Array
    """The rate of change of `offset`, whose axes turn with the Earth."""
    inertial_velocity: Array
    """The satellite's velocity less the station's, both against the stars."""

    @property
    def distance(self) -> Array:
        return np.linalg.norm(self.offset, axis=-1)

    @property
    def elevation_angle(self) -> Array:
        east, north, up = np.moveaxis(self.offset, -1, 0)
        return np.arctan2(up, np.hypot(east, north))

    @property
    def azimuth(self) -> Array:
        """From north through east."""
        east, north, _ = np.moveaxis(self.offset, -1, 0)
        return np.arctan2(east, north) % (2 * np.pi)

    @property
    def slew(self) -> Array:
        """The rate at which the line of sight turns relative to the ground, and so to the air."""
        return self._across(self.ground_velocity) / self.distance

    @property
    def point_ahead(self) -> Array:
        """The angle between the light that arrives and the light that must be sent."""
        return 2 * self._across(self.inertial_velocity) / SPEED_OF_LIGHT

    def _across(self, velocity: Array) -> Array:
        """The speed at right angles to the line of sight."""
        return np.linalg.norm(np.cross(self.offset, velocity), axis=-1) / self.distance


def instants(before: float, after: float, step: float | None) -> Array:
    """Seconds from the peak, from −`before` to `after`. Both ends and the peak are among them."""
    duration = before + after
    if step is not None and duration > _MOST_STEPS * step:
        raise InputError(
            f"{step:g} s cuts a pass of {duration:.0f} s into over {_MOST_STEPS:,} instants; "
            "give a longer one",
            argument="step",
        )
    rising, setting = (_after_peak(span, duration, step) for span in (before, after))
    return np.concatenate([-rising[::-1], [0.0], setting])


def _after_peak(span: float, duration: float, step: float | None) -> Array:
    """The instants on one side of the peak, up to exactly `span`."""
    if span == 0:
        return np.empty(0)
    if step is None:
        count = max(round(_DEFAULT_STEPS * span / duration), 1)
        return np.linspace(0, span, count + 1)[1:]
    return np.append(step * np.arange(1, span / step - _SAME_INSTANT), span)
