"""From the scintillation of starlight to a profile."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_composites": ["Composite", "design_composites"],
        "_counts": ["indices_from_counts"],
        "_instrument": ["Instrument"],
        "_inversion": ["Inversion", "invert"],
        "_saturation": ["Saturation"],
    },
)
