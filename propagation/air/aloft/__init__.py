"""Cn² from temperature and wind aloft, for soundings and for grids."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_ascent": ["Sounding"],
        "_bins": [
            "Bins",
            "HEIGHT_TOLERANCE",
            "HIGHEST_BIN",
            "OUTER_SCALES",
            "binned_cn2",
            "height_scale",
            "hydrostatic_heights",
            "thickness",
        ],
    },
)
