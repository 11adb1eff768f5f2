"""A column of air that evolves through a clear night."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_single_column": ["SingleColumn", "TOP", "stretched_faces"],
    },
)
