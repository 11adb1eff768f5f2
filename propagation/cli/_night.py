"""The command `night`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from propagation._errors import InputError
from propagation.cli import _arguments as arguments
from propagation.cli import _reading as reading

if TYPE_CHECKING:
    from propagation._types import QTable
    from propagation.studies import NightModel, Sounding

_SHORT_NAMES = {"friction_velocity": "u*", "sensible_heat_flux": "heat flux", "obukhov_length": "L"}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--geostrophic-wind", required=True, metavar="SPEED", help="such as 10m/s")
    add("--hours", type=float, default=10.0, help="default 10")
    add("--latitude", metavar="ANGLE", help="default 52deg")
    add("--roughness", metavar="Z0", help="default 0.15m")
    add("--temperature", metavar="T", help="at the ground, at the start; default 15degC")
    add("--pressure", metavar="P", help="at the ground; default 1013.25hPa")
    add("--relative-humidity", metavar="RH", help="at the ground, at the start; default 40%%")
    add("--sounding", metavar="FILE", help="start from its temperatures, not from neutral air")
    add("--cooling-rate", metavar="RATE", help="of the ground, such as 0.25K/h; default: computed")
    add("--thermal-inertia", metavar="P", help="of the soil, in J/(m2 K s^0.5); default 1200")
    add("--no-radiation", action="store_true", help="needs --cooling-rate")
    add("--refinement", metavar="N", help="divide the step and the grid spacing by this")
    add(
        "--stable-slope",
        metavar="BETA",
        help="in 1 + beta z/L; default 5, and Cuijpers also tried 10",
    )
    add("--telescope-heights", metavar="H,H", default="2m,10m,30m", help="default 2m,10m,30m")
    add("--surface-output", metavar="FILE", help="write the depth, fluxes and seeing by hour")
    reading.add_table_arguments(parser)
    arguments.add_output_arguments(parser, output="write each hour's profile: .csv, .ecsv or .fits")


def run(options: Namespace) -> None:
    import astropy.units as u

    from propagation import io
    from propagation.cli import _report as report

    report.check_outputs(options, [options.sounding], tables=[options.surface_output])
    if not 1 / 60 <= options.hours <= 24:
        raise InputError(f"--hours: {options.hours:g} is not from one minute to 24 hours")
    heights = arguments.lengths(options.telescope_heights, "--telescope-heights")
    night = _model_from(options).run(options.hours * u.h)
    surface = night.surface_table(heights)
    if options.surface_output:
        io.write_table(surface, options.surface_output)
    report.save(options, night.table(), lambda plots: plots.night_figure(night))
    report.note_flags(surface["flag"])
    if options.json:
        report.print_json(dict(surface.columns))
    else:
        _print_hours(surface)


def _model_from(options: Namespace) -> "NightModel":
    from propagation.studies import NightModel

    conditions = arguments.given(options, *NightModel.parameter_kinds)
    if options.cooling_rate:
        arguments.note_unused(options, "with --cooling-rate", "thermal_inertia")
    if options.sounding:
        if "temperature" in conditions or "pressure" in conditions:
            raise InputError("the sounding sets the temperature and pressure; leave those out")
        conditions["sounding"] = _sounding_from(options)
    return NightModel(**conditions, radiation=not options.no_radiation)


def _sounding_from(options: Namespace) -> "Sounding":
    from propagation import io

    ascents = io.read_soundings(options.sounding, **reading.table_options_from(options))
    if len(ascents) > 1:
        raise InputError(f"{options.sounding}: it holds {len(ascents)} ascents; give a file of one")
    return ascents[0]


def _print_hours(surface: "QTable") -> None:
    from propagation.cli import _report as report

    print("Simulated. The seeing is that of this layer alone, at the zenith and 500 nm.")
    surface.remove_columns(["flag", "net_radiation", "surface_temperature"])
    surface.rename_columns(list(_SHORT_NAMES), list(_SHORT_NAMES.values()))
    report.print_columns(surface)
