"""From a weather record to Cn², whole columns and their effects."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_calibration": ["Calibration", "Fit", "calibrate"],
        "_inputs": ["Inputs"],
        "_model": ["WeatherModel"],
        "_series": ["agreement", "series_along", "weather_series", "weather_table"],
    },
)
