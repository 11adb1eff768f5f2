"""A year of hourly availability for three links, against simulating sampled hours on their own."""

import time
import warnings

import astropy.units as u
import numpy as np

import propagation as pr
from propagation import io, studies
from propagation.optics import Beam
from tests.validation.sites import data_folder

SAMPLED = 6
LEVEL = pr.Path.slant(receiver_height=10, source_height=10, length=2 * u.km)
UP = pr.Path.slant(receiver_height=35786 * u.km, source_height=5, elevation_angle=45 * u.deg)
LINKS = {
    "2 km, collimated": (LEVEL, Beam(2.5 * u.cm, 1550 * u.nm), 5 * u.cm),
    "2 km, 0.5 mrad": (LEVEL, Beam.from_divergence(0.5 * u.mrad, 1550 * u.nm), 10 * u.cm),
    "uplink": (UP, Beam(5 * u.cm, 1550 * u.nm), 20 * u.cm),
}

warnings.simplefilter("ignore", pr.InputWarning)
warnings.simplefilter("ignore", pr.RangeWarning)
if not data_folder():
    print("The typical year at Greensboro (NREL) is not at hand.")
    raise SystemExit
weather = io.read_weather(data_folder() / "weather/723170TYA.CSV")
model = studies.WeatherModel("land", 1550 * u.nm)
for name, (path, beam, aperture) in LINKS.items():
    sensor = studies.Sensor(
        path=path,
        weather=weather,
        weather_model=model,
        beam=beam,
        receiver_aperture=aperture,
        link_settings={"progress": False},
    )
    start = time.perf_counter()
    sensor.summary()
    rows = sensor.by_row()
    groups = sensor.availability(rows)
    seconds = time.perf_counter() - start

    # Hours at even steps of rank among those that were interpolated, each with a seed of its own.
    among = np.flatnonzero(rows["method"] == "interpolation")
    ranked = among[np.argsort(rows["total_loss"][among])]
    profiles = studies.weather.series_along(weather, model, path).profile
    errors = []
    for row in ranked[(np.linspace(0.05, 0.995, SAMPLED) * ranked.size).astype(int)].tolist():
        link = beam.through(profiles.take(row), path, aperture=aperture, seed=row, progress=False)
        errors.append((rows["total_loss"][row] - link.total_loss(1e-3)).value)
    hours = groups[groups["by"] == "hour"]
    methods = dict(zip(*np.unique(np.asarray(rows["method"]), return_counts=True), strict=True))
    print(
        f"{name}: {seconds:.0f} s; {', '.join(f'{count} by {word}' for word, count in methods.items())}; "
        f"{pr.has_flag(rows['flag'], 'beyond-simulation').sum()} beyond the limit, "
        f"{pr.has_flag(rows['flag'], 'imprecise').sum()} imprecise; "
        f"the worst hour is {hours['group'][np.argmax(hours['total_loss_p50'])]}; "
        f"less direct simulation: {np.round(errors, 1)} dB",
        flush=True,
    )
