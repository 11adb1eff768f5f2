"""Find what a camera resolves, and how a laser link fades, from a study in a TOML file."""

from argparse import ArgumentParser, Namespace
from typing import Any

from propagation._errors import InputError
from propagation.cli import _arguments as arguments
from propagation.cli._progress import progress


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
    from propagation.studies.records import result_table

    sensor = io.read_sensor(options.file, weather=options.weather)
    tables = [options.map_output, options.statistics]
    report.check_outputs(
        options, [*sensor.files, options.weather], tables=tables, plots=[options.picture]
    )
    if options.statistics and not sensor.weather:
        raise InputError("--statistics needs weather: a [weather] section, or --weather FILE")
    results, availability, sight = sensor.summary(), None, None
    if options.picture:
        report.save_figure(options.picture, lambda plots: plots.picture_figure(sensor))
    if sensor.weather:
        with progress("weather") as advance:
            table = sensor.by_row(advance)
        availability = sensor.availability(table)
        report.note_flags(table["flag"])
    elif sensor.performance:
        table = sensor.performance.table()
    else:
        table = result_table((), results, {}, sensor.link.flag if sensor.link else "", {})
    table.meta["study"] = options.file
    if options.map or options.map_output:
        with progress("map") as advance:
            sight = sensor.sight_map(advance)
        results["visible_share"] = sight.visible.mean()
    for file, extra_table in (
        (options.statistics, availability),
        (options.map_output, sight and sight.table()),
    ):
        if file:
            io.write_table(extra_table, file)
    report.save(options, table, lambda plots: plots.sensor_figure(sensor, availability, sight))
    if options.json:
        spread = {
            f"availability_{n}": c
            for n, c in (availability.columns.items() if availability else ())
        }
        report.print_json({**results, **spread})
        return
    print(
        f"{options.file}{', in median weather' if sensor.weather else ''}\n{sensor.path.description}"
    )
    report.print_values({name: value for name, value in results.items() if "_range" not in name})
    if sensor.target:
        _print_ranges(results, float(sensor.probability))
    if availability:
        print("Over the weather record:")
        report.print_percentiles(table)


def _print_ranges(results: dict[str, Any], probability: float) -> None:
    print(f"Range in km at a probability of {probability:g}, and with no turbulence:")
    for name in (name for name in results if name.endswith("_range")):
        near, far = (results[key].to_value("km") for key in (name, f"{name}_no_turbulence"))
        print(f"  {name.removesuffix('_range').replace('_', ', '):<18}  {near:<8.3g}  {far:.3g}")
