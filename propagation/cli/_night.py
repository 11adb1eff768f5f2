"""Simulate the boundary layer through a clear night, and the seeing that it causes."""

from argparse import ArgumentParser, Namespace

from propagation._errors import InputError
from propagation.cli import _arguments as arguments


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
    add("--telescope-heights", metavar="H,H", default="2m,10m,30m", help="default 2m,10m,30m")
    add("--surface-output", metavar="FILE", help="write the depth, fluxes and seeing by hour")
    arguments.add_table_arguments(parser)
    arguments.add_output_arguments(parser, output="write each hour's profile: .csv, .ecsv or .fits")


def run(options: Namespace) -> None:
    from propagation import io
    from propagation.cli import _report as report
    from propagation.studies import NightModel

    report.check_outputs(options, [options.sounding], tables=[options.surface_output])
    given = arguments.given(options, *NightModel.parameter_kinds)
    if options.cooling_rate:
        arguments.note_unused(options, "with --cooling-rate", "thermal_inertia")
    if options.sounding:
        if given.keys() & {"temperature", "pressure"}:
            raise InputError("the sounding sets the temperature and pressure; leave those out")
        found = io.read_soundings(options.sounding, **arguments.table_options_from(options))
        if len(found) > 1:
            raise InputError(
                f"{options.sounding}: it holds {len(found)} ascents; give a file of one"
            )
        given["sounding"] = found[0]
    if not 1 / 60 <= options.hours <= 24:
        raise InputError(f"--hours: {options.hours:g} is not from one minute to 24 hours")
    heights = arguments.lengths(options.telescope_heights, "--telescope-heights")
    night = NightModel(**given, radiation=not options.no_radiation).run(3600 * options.hours)
    surface = night.surface_table(heights)
    if options.surface_output:
        io.write_table(surface, options.surface_output)
    report.save(options, night.table(), lambda plots: plots.night_figure(night))
    report.note_flags(surface["flag"])
    if options.json:
        report.print_json(dict(surface.columns))
        return
    print("Simulated. The seeing is that of this layer alone, at the zenith and 500 nm.")
    short = {"friction_velocity": "u*", "sensible_heat_flux": "heat flux", "obukhov_length": "L"}
    surface.remove_columns(["flag", "net_radiation", "surface_temperature"])
    surface.rename_columns(list(short), list(short.values()))
    report.print_columns(surface)
