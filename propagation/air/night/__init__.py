"""A column of air that evolves through a clear night."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_scaled": ["ScaledNight", "ScaledProfile", "scaled_night"],
        "_setup": ["NightSetup", "TOP"],
        "_simulation": ["NightState", "simulate_night"],
    },
)
