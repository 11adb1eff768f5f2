"""Laser beams in turbulence, and their fades."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_beam": ["Beam"],
        "_coupling": ["single_mode_coupling"],
        "_distributions": ["FADE_MODELS"],
        "_fades": ["METHODS"],
        "_fading": ["Fading"],
        "_link": ["Link", "gaussian_intensity"],
    },
)
