"""The depth of the boundary layer, by day and by night."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_growth": [
            "grown_mixing_height",
            "mixing_height",
            "mixing_height_from_heating",
            "usable_mixing_height",
        ],
        "_night": ["nieuwstadt_depth", "night_layers", "usual_night_depth", "zilitinkevich_depth"],
        "_tofsted": ["SCATTERED_CLOUD", "tofsted_mixing_height"],
    },
)
