"""Profiles from soundings, from weather grids, and from a simulated night."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_grid": ["ALOFT", "AT_GROUND", "Grid", "GridSummary", "LEVEL"],
        "_night": ["Night", "NightModel"],
        "_sounding": ["SoundingModel"],
    },
)
