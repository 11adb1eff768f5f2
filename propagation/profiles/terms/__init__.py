"""Profiles as our other packages read them: as sums of plain terms in SI, and by saved name."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_shared": [
            "HIGHEST",
            "LOWEST",
            "NAMED_WINDS",
            "as_profile",
            "as_wind",
            "is_built_in",
            "member_of",
            "required_fields",
            "saved_class",
            "saved_name",
        ],
        "_term": ["Term", "WindSampler", "diverges_at_ground", "terms_of"],
    },
)
