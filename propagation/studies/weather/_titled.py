"""The series that `weather_series` gives, which also knows how to title its figure."""

from dataclasses import dataclass, field

from propagation.studies import records


# It keeps the name of its base, which its repr shows and its frames record.
@dataclass(frozen=True, eq=False, kw_only=True)
class ProfileSeries(records.ProfileSeries):
    """A `studies.ProfileSeries` from weather, with the parts of its `origin` that a figure shows."""

    model_name: str = field(default="", repr=False)
    where: str = field(default="", repr=False)
    """The height of the column `cn2` in words, and whether it is calibrated."""


WeatherSeries = ProfileSeries
