"""Paths, and the rows of the reference table, that several tests share."""

import csv
from pathlib import Path

import astropy.units as u

import propagation as pr
from propagation import profiles

WAVELENGTH = 1.55e-6
GEOSTATIONARY = 35_786e3
HV = profiles.named("hv57")

with open(Path(__file__).parents[2] / "reference/wave-optics.csv") as stream:
    ROWS = [
        {name.split()[0]: cell for name, cell in row.items()}
        for row in csv.DictReader(line for line in stream if line[0] != "#")
    ]


def level(length=2000):
    return pr.Path.slant(receiver_height=10, source_height=10, length=length, earth="flat")


def uplink(elevation=60, height=GEOSTATIONARY):
    return pr.Path.slant(receiver_height=height, source_height=0, elevation_angle=elevation * u.deg)


def downlink(elevation=60, height=GEOSTATIONARY):
    return pr.Path.slant(receiver_height=0, source_height=height, elevation_angle=elevation * u.deg)


def simulate(profile, path, **arguments):
    profile = profiles.Constant(profile) if isinstance(profile, float) else profile
    return pr.simulate(profile, path, WAVELENGTH, progress=False, **arguments)


def simulate_row(row, **more):
    names = ("beam_radius", "aperture", "inner_scale", "outer_scale")
    arguments = {name: float(row[name]) for name in names if row[name]} | more
    if row["profile"] != "hv57":
        return simulate(float(row["profile"]), level(float(row["length"])), **arguments)
    path = {"uplink": uplink, "downlink": downlink}[row["case"]](90 - float(row["zenith"]))
    return simulate(HV, path, **arguments)


def misfits(simulation, row):
    """From the row: the mean and the index as ratios less 1, and the two margins in dB."""
    margins = simulation.margin([1e-2, 1e-3]).value.value
    return (
        float(simulation.mean.value) / float(row["mean"] or 1) - 1,
        float(simulation.index.value) / float(row["index"]) - 1,
        margins[0] - float(row["margin_1e-2"]),
        margins[1] - float(row["margin_1e-3"]),
    )


def within_errors(estimate, expected, errors=3):
    """That an estimate is near a value, by its own standard error."""
    miss = abs(estimate.value - expected)
    assert (miss <= errors * estimate.error).all(), f"{estimate} against {expected}"
