"""Integrate a profile along a path: r0, seeing, isoplanatic angle, scintillation and more."""

from argparse import ArgumentParser, Namespace

from propagation._errors import warn
from propagation.cli import _arguments as arguments
from propagation.cli._profile import add_profile_arguments, series_from


def add_arguments(parser: ArgumentParser) -> None:
    add_profile_arguments(parser, required=True)
    parser.add_argument("--wavelength", required=True, help="such as 500nm")
    parser.add_argument(
        "--aperture", metavar="D", help="adds aperture averaging, and the short-exposure MTF"
    )
    arguments.add_path_arguments(parser)
    arguments.add_table_arguments(parser)
    arguments.add_output_arguments(parser)


def run(options: Namespace) -> None:
    import numpy as np

    from propagation.cli import _report as report
    from propagation.optics import effects
    from propagation.studies import effects_table
    from propagation.studies.records import flagged_effects

    report.check_outputs(
        options, [options.profile, options.surface_profile, options.wind, options.terrain]
    )
    series, path = series_from(options), arguments.path_from(options)
    wind = arguments.wind_from(options)
    fx = effects(series.profile, path, options.wavelength, wave=options.wave, wind=wind)
    # Loading astropy's tables takes longer than a single result does.
    table = (
        effects_table(fx, series, aperture=options.aperture) if fx.shape or options.output else None
    )
    if table and fx.shape:
        results = dict(table.columns)
    else:
        found, flag = flagged_effects(fx, series, options.aperture)
        time = {} if series.time is None else {"time": series.time}
        results = {**time, **series.columns, **found, "flag": flag[()]}
    for _, term in fx.profile._terms():
        top = np.nanmin(term.valid_heights[1].value)
        if top < path._extremes[2] and not fx._departures and "column_top" not in series.columns:
            warn(f"the profile ends at {top:g} m; Cn² is zero above that")
    report.save(options, table, lambda plots: plots.effects_figure(fx, options.aperture))

    if fx.shape or not fx._departures:
        report.note_flags(np.ravel(results["flag"]))
    if options.json:
        report.print_json({**results, "wavelength": fx.wavelength})
        return
    print(f"{options.profile} at {fx.wavelength.to('nm'):g}, {fx.wave} wave")
    print(path.description)
    if fx.shape:
        report.print_percentiles(table)
    else:
        report.print_values({name: results[name] for name in results if name != "flag"})
