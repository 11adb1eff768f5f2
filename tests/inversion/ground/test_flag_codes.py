import numpy as np

from propagation.inversion import Scintillometer, heat_flux, temperature_structure
from tests.inversion.ground.test_thermometer import simulated


def codes(flags):
    return [flag.codes for flag in flags]


def test_a_readings_codes_follow_what_was_recorded():
    instrument = Scintillometer(1000, 0.15)
    from_variance = instrument.read(log_intensity_variance=[0.001, 0.05, 0.5, np.nan])
    assert codes(from_variance.flag) == [
        (),
        ("saturation-corrected",),
        ("too-saturated",),
        ("missing",),
    ]
    assert instrument.read(cn2=1e-12).flag.codes == ("saturated",)
    corrected = instrument.read(cn2=5e-13, saturation_correction=True)
    assert corrected.flag.codes == ("saturation-corrected",)
    uncorrected = instrument.read(log_intensity_variance=0.05, saturation_correction=False)
    assert uncorrected.flag.codes == ("saturated",)


def test_a_fluxs_codes():
    flux = heat_flux(
        [0.2, 0.2, 0.2, 50, np.nan, 0.2],
        height=6,
        stable=[False, False, True, True, False, False],
        air_temperature=290,
        wind_speed=[3, 0, 0, 1, 3, 0.1],
    )
    assert codes(flux.flag) == [
        (),
        ("free-convection",),
        ("still-and-stable",),
        ("no-solution",),
        ("missing-input",),
        ("calm",),
    ]


def test_a_thermometers_flag_has_a_code_for_each_reason():
    signal = simulated(4096)
    signal[:1000] = np.nan
    signal[1010::50] += 30
    flag = temperature_structure(signal, 20, 0.1).flag
    assert flag.codes == ("too-little-wind", "many-gaps", "many-spikes")
    assert flag == "too little wind for frozen flow; over a tenth is missing; many spikes"
