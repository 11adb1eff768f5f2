"""What a detector of some shape sees of scintillation."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_filters": [
            "Annulus",
            "Difference",
            "LineFilter",
            "RadialFilter",
            "RoundFilter",
            "SpatialFilter",
        ],
        "_two_apertures": ["TwoApertures"],
        "_weighting": ["Weight", "weighting_function"],
    },
)
