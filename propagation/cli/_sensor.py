"""The command `sensor`."""

from argparse import ArgumentParser, Namespace
from itertools import product
from typing import TYPE_CHECKING, Any

from propagation._errors import InputError
from propagation.cli import _arguments as arguments
from propagation.cli._progress import progress

if TYPE_CHECKING:
    from propagation._types import QTable
    from propagation.studies import Sensor

OPTION_FOR = {"sensor": "plot"}
"""Where Python is pointed to the figure of a sensor, the command has an option that draws it."""


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE.toml", help="see examples/ground-camera.toml and downlink.toml")
    add("--weather", metavar="FILE", help="in place of the study's own turbulence")
    add("--map", action="store_true", help="compute every line of sight over the elevation grid")
    add("--map-output", metavar="FILE", help="write that map as a table")
    add("--statistics", metavar="FILE", help="with weather: write percentiles by hour and month")
    add("--picture", metavar="FILE", help="draw the scene as the camera shows it")
    arguments.add_output_arguments(parser)


def run(options: Namespace) -> None:
    from propagation import io
    from propagation.cli import _report as report

    sensor = io.read_sensor(options.file, weather=options.weather)
    _check_options(options, sensor)
    results: dict[str, Any] = sensor.summary()
    if options.picture:
        report.save_figure(options.picture, lambda plots: plots.picture_figure(sensor))

    with progress("weather") as advance:
        table = sensor.table(advance)
    table.meta["study"] = options.file
    availability, sight = None, None
    if sensor.weather is not None:
        availability = sensor.availability(table)
        report.note_flags(table["flag"])
    if options.map or options.map_output:
        with progress("map") as advance:
            sight = sensor.sight_map(advance)
        results["visible_share"] = sight.visible_share.value

    if availability is not None and options.statistics:
        io.write_table(availability, options.statistics)
    if sight is not None and options.map_output:
        io.write_table(sight.table(), options.map_output)
    report.save(options, table, lambda plots: plots.sensor_figure(sensor, availability, sight))
    if options.json:
        report.print_json(results | _availability_columns(availability))
    else:
        _print_study(options.file, sensor, results, table)


def _check_options(options: Namespace, sensor: "Sensor") -> None:
    from propagation.cli import _report as report

    report.check_outputs(
        options,
        [*sensor.files, options.weather],
        tables=[options.map_output, options.statistics],
        plots=[options.picture],
    )
    if options.statistics and sensor.weather is None:
        raise InputError("--statistics needs weather: a [weather] section, or --weather FILE")


def _availability_columns(availability: "QTable | None") -> dict[str, Any]:
    if availability is None:
        return {}
    return {f"availability_{name}": availability[name] for name in availability.colnames}


def _print_study(file: str, sensor: "Sensor", results: dict[str, Any], table: "QTable") -> None:
    from propagation.cli import _report as report

    print(file if sensor.weather is None else f"{file}, in median weather")
    print(sensor.path.description)
    report.print_values({name: value for name, value in results.items() if "_range" not in name})
    if sensor.target is not None:
        _print_ranges(results, float(sensor.probability))
    if sensor.weather is not None:
        print("Over the weather record:")
        report.print_percentiles(table)


def _print_ranges(results: dict[str, Any], probability: float) -> None:
    from propagation.optics.imaging import METRICS, TASKS
    from propagation.studies.sensor import range_name

    print(f"Range in km at a probability of {probability:g}, and with no turbulence:")
    for metric, task in product(METRICS, TASKS):
        label = f"{metric}, {task}"
        turbulent = results[range_name(metric, task)].to_value("km")
        still = results[range_name(metric, task, still_air=True)].to_value("km")
        print(f"  {label:<18}  {turbulent:<8.3g}  {still:.3g}")
