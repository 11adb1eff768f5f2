"""The map that `site` makes of a whole grid."""

from argparse import Namespace
from typing import TYPE_CHECKING

from propagation._errors import InputError
from propagation.cli import _arguments as arguments
from propagation.cli import _profile

if TYPE_CHECKING:
    from propagation.studies import Grid

_FOR_ONE_PLACE = (
    *arguments.TELESCOPE_OPTIONS,
    *("telescope_heights", "layers", "export", "statistics", "profiles"),
    *("wind", "receiver_height"),
)


def run_map(options: Namespace, grid: "Grid") -> None:
    import numpy as np

    from propagation import io
    from propagation._errors import warn
    from propagation.cli import _report as report
    from propagation.studies.records import percentiles

    if unused := list(arguments.given(options, *_FOR_ONE_PLACE)):
        raise InputError(
            f"--{unused[0].replace('_', '-')} is for one place; give --latitude and --longitude"
        )
    model = _profile.sounding_model_from(options)
    summary = io.run_grid(
        grid, model, options.output, scheduler=options.scheduler, show_progress=True
    )
    if lost := np.isnan(summary.sample["seeing"]).mean():
        warn(f"{lost:.2%} of the columns have missing or too few levels, and are NaN")
    report.save(options, None, lambda plots: plots.grid_figure(summary))
    if options.json:
        medians = {name: percentiles(values)[2] for name, values in summary.sample.items()}
        report.print_json({**medians, "columns": summary.columns, "note": summary.mean.comment})
        return
    print(f"{repr(grid).strip('<>')}; at the zenith and 500 nm, each column counting alike")
    report.print_spread(summary.sample, summary.columns)
