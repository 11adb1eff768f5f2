"""Weighted means along a finite path, as an instrument that spans it takes them."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_means": ["mean_cn2", "mean_over_heights"],
    },
)
