"""Cn² near the ground from weather, with one file for each model."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_fluxes": ["CALM", "SurfaceFluxes", "check_above_roughness"],
        "_overland": [
            "SURFACES",
            "Surface",
            "daytime_heating",
            "displacement_from_vegetation",
            "land_fluxes",
            "overland",
            "roughness_from_vegetation",
            "surface_from",
        ],
        "_overwater": ["bulk_fluxes", "overwater"],
        "_ryznar": ["REFERENCE_HEIGHT", "RyznarEstimate", "ryznar", "wind_at_10m"],
    },
)
