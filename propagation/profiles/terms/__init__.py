"""A profile as an integrator reads it: a sum of plain terms, in SI, a few rows at a time."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_shared": ["HIGHEST", "LOWEST", "NAMED_WINDS", "as_profile"],
        "_term": ["Term", "WindSampler", "diverges_at_ground", "terms_of"],
    },
)
