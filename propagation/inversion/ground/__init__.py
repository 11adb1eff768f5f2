"""From scintillometers and fast thermometers to Cn², C_T² and the heat flux."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_ct2": [
            "aircraft_temperature",
            "ct2_from_band_variance",
            "ct2_from_dissipation",
            "ct2_from_spectrum",
            "ct2_from_two_probes",
            "dissipation",
            "temperature_dissipation",
            "thermosonde_profile",
        ],
        "_heat_flux": ["HeatFlux", "UNCERTAINTIES", "heat_flux"],
        "_scintillometer": ["Reading", "Scintillometer"],
        "_thermometer": [
            "SEPARATIONS",
            "TemperatureStructure",
            "eddy_covariance",
            "temperature_structure",
            "two_probe_ct2",
        ],
    },
)
