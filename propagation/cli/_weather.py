"""Turn a weather file into Cn², a whole column, and its effects, for every row."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from propagation.cli import _arguments as arguments

if TYPE_CHECKING:
    from propagation.studies import Calibration, Weather, WeatherModel

_SENSORS, _ROUGHNESS = ("temperature_height", "humidity_height"), ("roughness", "vegetation_height")
_UNUSED = {
    "overwater": (*_ROUGHNESS, "surface", "albedo", "wetness", "clouds"),
    "overland": _SENSORS,
    "ryznar": (*_SENSORS, *_ROUGHNESS, "night_depth"),
}


def add_arguments(parser: ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--calibration", metavar="FILE", help="from `propagation calibrate`")
    add = parser.add_argument_group("the column above").add_argument
    add("--day", choices=("default", "tofsted", "kaimal", "kukharets-tsvang"), help="its profile")
    add("--night", choices=("default", "tofsted", "nieuwstadt", "sorbjan"), help="its profile")
    add("--mixing-height", metavar="growth|tofsted|H", help="by day; default growth")
    add("--night-depth", metavar="zilitinkevich|nieuwstadt|H", help="default zilitinkevich")
    add("--no-effects", action="store_true", help="skip the path, for a very long record")
    arguments.add_path_arguments(parser)
    arguments.add_table_arguments(parser)
    arguments.add_output_arguments(parser)


def add_model_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file", metavar="FILE", help="a table, TMY3, EPW, NDBC, KNMI, SURFRAD or TOA5"
    )
    parser.add_argument("--model", required=True, choices=("overwater", "overland", "ryznar"))
    parser.add_argument("--height", required=True, metavar="H", help="of Cn², such as 3m")
    parser.add_argument("--wavelength", help="default 500nm")
    add = arguments.add_site_arguments(parser)
    add("--surface", metavar="NAME", help="default, grass, crops, desert, forest, snow and more")
    add("--albedo", metavar="A", help="from 0 to 1")
    add("--wetness", metavar="ALPHA", help="0 for dry ground, 1 for wet grass")
    add("--clouds", choices=("low", "mixed", "high"), help="their height; default low")


def weather_from(options: Namespace) -> "Weather":
    from propagation.io import read_weather

    site, table_options = arguments.site_from(options), arguments.table_options_from(options)
    return read_weather(options.file, site, cn2_height=options.height, **table_options)


def model_from(options: Namespace, calibration: "Calibration | None" = None) -> "WeatherModel":
    """What the options leave open comes from the calibration, if there is one."""
    from dataclasses import replace

    from propagation.air.surface import surface_from
    from propagation.studies import WeatherModel

    arguments.note_unused(options, f"by {options.model}", *_UNUSED[options.model])
    base = calibration.model if calibration else WeatherModel(options.model)
    ground = {**arguments.given(options, "albedo", "wetness"), **arguments.roughness_from(options)}
    surface = replace(surface_from(options.surface or base.surface), **ground)
    names = ("wavelength", "clouds", "day", "night", "mixing_height", "night_depth")
    return replace(base, name=options.model, surface=surface, **arguments.given(options, *names))


def run(options: Namespace) -> None:
    from propagation import io, studies
    from propagation.cli import _report as report
    from propagation.optics import effects

    report.check_outputs(
        options, [options.file, options.calibration, options.wind, options.terrain]
    )
    calibration = io.read_calibration(options.calibration) if options.calibration else None
    model, path = model_from(options, calibration), arguments.path_from(options, options.height)
    weather = weather_from(options)
    series = studies.weather_series(weather, model, options.height, calibration=calibration)
    if model.night == "tofsted":
        arguments.note_unused(options, "by Tofsted's night", "night_depth")
    if options.no_effects:
        arguments.note_unused(options, "with --no-effects", *arguments.PATH_OPTIONS)
        table = series.table()
    else:
        wind = arguments.wind_from(options)
        fx = effects(series.profile, path, model.wavelength, wave=options.wave, wind=wind)
        table = studies.effects_table(fx, series)
    scores = studies.agreement(weather, table["cn2"], calibration)
    report.save(options, table, lambda plots: plots.weather_figure(series))
    report.note_flags(table["flag"])
    if options.json:
        report.print_json({**table.columns, **scores})
        return
    print(f"{options.file}: {model.name} at {options.height}")
    if not options.no_effects:
        print(f"{path.description}, at {model._wavelength * 1e9:g} nm")
    shown = ["cn2", "measured_cn2", "sensible_heat_flux", "boundary_layer_depth", "r0", "seeing"]
    report.print_percentiles(
        table, [*shown, "theta0", "tau0", "scintillation_index", "effective_cn2"]
    )
    if scores:
        print(
            "Against the measured Cn²"
            + (", outside the calibration's time:" if calibration else ":")
        )
        report.print_values(scores)
