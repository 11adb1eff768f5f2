"""Fitting a model's Cn² to a site's measurements."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_regression": ["Correction"],
    },
)
