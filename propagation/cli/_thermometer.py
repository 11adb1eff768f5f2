"""The command `thermometer`."""

from argparse import ArgumentParser, Namespace

from propagation.cli import _arguments as arguments
from propagation.cli import _reading as reading


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="with temperature, and wind_u and wind_v or wind_speed")
    add("--interval", default="15min", metavar="T", help="default 15min")
    add("--sample-rate", metavar="F", help="such as 20Hz; default: from the times")
    add("--separations", metavar="R,R", help="the inertial range to use; default 0.5m,2m")
    add("--probe-spacing", metavar="R", help="to a second thermometer, column second_temperature")
    reading.add_table_arguments(parser)
    arguments.add_output_arguments(parser)


def run(options: Namespace) -> None:
    from propagation import io, studies
    from propagation.cli import _report as report

    report.check_outputs(options, [options.file])
    settings = arguments.given(options, "sample_rate", "probe_spacing")
    if options.separations:
        settings["separations"] = arguments.lengths(options.separations, "--separations")
    records = io.read_thermometer(options.file, **reading.table_options_from(options))
    result = studies.thermometer_series(records, options.interval, **settings)
    report.save(options, result.table, lambda plots: plots.thermometer_figure(result))
    report.note_flags(result.table["flag"])
    if options.json:
        report.print_json(result.table.columns)
        return
    print(f"{options.file}: {result.table.meta['model']}")
    report.print_rows(result.table, [name for name in result.table.colnames if name != "flag"])
