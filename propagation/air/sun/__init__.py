"""The sun's position, and the light that reaches the ground."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_position": [
            "CLOUD_WEIGHTS",
            "SOLAR_CONSTANT",
            "Sun",
            "irradiance_from_cloud",
            "irradiance_under",
            "solar_elevation",
            "sun_from",
        ],
    },
)
