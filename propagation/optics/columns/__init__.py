"""A vertical profile in slabs: its moments, its compression, and random draws of it."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_compression": ["compress"],
        "_fluctuation": ["path_fluctuation", "random_columns"],
        "_slabs": ["FINE_EDGES", "as_layers", "slab_moments"],
    },
)
