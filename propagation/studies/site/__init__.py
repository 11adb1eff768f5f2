"""An astronomical site: its records, its statistics, and what they mean for a telescope."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_stellar": [
            "composites_table",
            "indices_table",
            "inversion_table",
            "invert_record",
            "weights_table",
        ],
        "_study": ["MEASURES", "SiteStudy", "layers_table"],
        "_telescope": ["image_quality", "scintillation_noise"],
    },
)
