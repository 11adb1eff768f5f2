"""The command `effects`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from propagation._errors import warn
from propagation.cli import _arguments as arguments
from propagation.cli._profile import add_profile_arguments, series_from

if TYPE_CHECKING:
    from propagation.optics import Effects
    from propagation.studies import ProfileSeries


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
    from propagation.cli import _report as report
    from propagation.optics import effects

    inputs = [options.profile, options.surface_profile, options.wind, options.terrain]
    report.check_outputs(options, inputs)
    series, path = series_from(options), arguments.path_from(options)
    wind = arguments.wind_from(options)
    fx = effects(series.profile, path, options.wavelength, wave=options.wave, wind=wind)
    if fx.shape:
        _report_batch(options, fx, series)
    else:
        _report_single(options, fx, series)


def _report_batch(options: Namespace, fx: "Effects", series: "ProfileSeries") -> None:
    from propagation.cli import _report as report
    from propagation.studies import effects_table

    table = effects_table(fx, series, aperture=options.aperture)
    _note_top(fx, series)
    report.save(options, table, lambda plots: plots.effects_figure(fx, options.aperture))
    report.note_flags(table["flag"])
    if options.json:
        report.print_json({**table.columns, "wavelength": fx.wavelength})
    else:
        _print_heading(options, fx)
        report.print_percentiles(table)


def _report_single(options: Namespace, fx: "Effects", series: "ProfileSeries") -> None:
    from propagation.cli import _report as report
    from propagation.studies import effects_table
    from propagation.studies.records import flagged_effects

    # Loading astropy's tables takes longer than a single result does.
    table = effects_table(fx, series, aperture=options.aperture) if options.output else None
    values, flags = flagged_effects(fx, series, options.aperture)
    time = {} if series.time is None else {"time": series.time}
    results = {**time, **series.columns, **values}
    _note_top(fx, series)
    report.save(options, table, lambda plots: plots.effects_figure(fx, options.aperture))
    if not _leaves_profile(fx):
        report.note_flags(flags.ravel())
    if options.json:
        report.print_json({**results, "flag": flags[()], "wavelength": fx.wavelength})
    else:
        _print_heading(options, fx)
        report.print_values(results)


def _leaves_profile(fx: "Effects") -> bool:
    """Whether the path leaves the profile's valid heights, of which `effects` has warned."""
    from propagation import has_flag

    return bool(has_flag(fx.flag, "outside-profile").any())


def _note_top(fx: "Effects", series: "ProfileSeries") -> None:
    """Say where the profile ends, unless a warning or a column of the results already does."""
    from propagation.profiles.terms import terms_of

    if _leaves_profile(fx) or "column_top" in series.columns:
        return
    for term in terms_of(fx.profile):
        if term.lowest_top < fx.path.highest_height.value:
            warn(f"the profile ends at {term.lowest_top:g} m; Cn² is zero above that")


def _print_heading(options: Namespace, fx: "Effects") -> None:
    print(f"{options.profile} at {fx.wavelength.to('nm'):g}, {fx.wave} wave")
    print(fx.path.description)
