"""Where a study's turbulence comes from, when that is a record of weather."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from propagation._errors import InputError
from propagation.optics import Effects, Path
from propagation.profiles import Profile
from propagation.studies.records import ProfileSeries, Weather
from propagation.studies.weather import WeatherModel, series_along


@dataclass(frozen=True, eq=False)
class WeatherTurbulence:
    """The profiles that a model gives for each row of weather, as one path meets them."""

    weather: Weather
    model: WeatherModel | str
    path: Path

    @cached_property
    def series(self) -> ProfileSeries:
        """A profile for each row, with its time and flag."""
        return series_along(self.weather, self.model, self.path)

    def median_profile(self, effects_of: Callable[[Profile], Effects]) -> Profile:
        """The profile of the row with the median r0, or with the larger r0 of the middle two."""
        r0 = effects_of(self.series.profile).r0.value
        known = np.count_nonzero(~np.isnan(r0))
        if not known:
            raise InputError("no row of the weather gives a profile")
        # NaN sorts last.
        return self.series.profile.take(np.argsort(r0)[known // 2])
