"""Optical turbulence: a profile gives Cn²(z), a path gives z(s), and effects integrate the two."""

import lazy_loader

from propagation._version import __version__ as __version__

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submodules=[
        "air",
        "constants",
        "inversion",
        "io",
        "optics",
        "plots",
        "profiles",
        "studies",
        "units",
    ],
    submod_attrs={
        "_errors": ["Argument", "InputError", "InputWarning", "RangeWarning"],
        "_flags": ["Flag", "has_flag"],
        "_registry": ["Registry"],
        "_times": ["Times"],
        "optics": [
            "Annulus",
            "Effects",
            "LineFilter",
            "Passband",
            "Path",
            "RadialFilter",
            "effects",
            "scaled_to",
            "simulate",
            "weighting_function",
        ],
    },
)
