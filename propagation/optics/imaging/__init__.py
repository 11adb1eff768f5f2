"""Cameras and telescopes behind turbulence."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_diffraction": ["diffraction_mtf"],
        "_imager": ["Image", "Imager"],
        "_picture": ["MOST_PIXELS", "as_seen", "bar_target"],
    },
)
