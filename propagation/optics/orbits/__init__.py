"""The geometry of a satellite's pass over a station."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_lines": ["catalogue_number", "element_lines"],
        "_pass": ["SatellitePass"],
    },
)
