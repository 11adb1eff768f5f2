"""Computing a grid's results with Dask, and writing them as netCDF."""

import math
import sys
from contextlib import ExitStack, redirect_stdout
from pathlib import Path
from typing import Any

import astropy.units as u

from propagation._errors import InputError
from propagation._version import __version__
from propagation.io.formats import require
from propagation.io.tables import File, replacing
from propagation.studies import Grid, GridSummary, SoundingModel

_LARGEST_SAMPLE = 2_000_000
_MOST_COLUMNS = 2_000_000_000
_PATIENCE = 5.0


def run_grid(
    grid: Grid,
    model: SoundingModel | None = None,
    file: File | None = None,
    *,
    scheduler: str | None = None,
    show_progress: bool = False,
) -> GridSummary:
    """Compute every column in one pass and in bounded memory, and write them to `file` if given.

    It runs on local threads, or on the Dask cluster at the address `scheduler`. Each worker then
    needs this package, and must see the files under the same paths.
    """
    if file is not None and Path(file).suffix.lower() != ".nc":
        raise InputError(f"{file}: the results of a grid are netCDF; the name must end in .nc")
    if grid._data["temperature"].size > _MOST_COLUMNS * grid._data.sizes["level"]:
        raise InputError(f"the grid has over {_MOST_COLUMNS:,} columns; run it a month at a time")
    result = grid.seeing(model).assign_attrs(software=f"propagation {__version__}")
    places, count = grid._horizontal or tuple(result["seeing"].dims)[-2:], result["seeing"].size
    stride = math.ceil((count / _LARGEST_SAMPLE) ** (1 / max(len(places), 1)))
    work = [
        result.isel(dict.fromkeys(places, slice(None, None, stride))).map(_copied),
        result.mean([axis for axis in result.dims if axis not in places], keep_attrs=True),
    ]
    with ExitStack() as stack:
        scratch = file and stack.enter_context(replacing(file))
        client = stack.enter_context(_connect(scheduler)) if scheduler else None
        if scratch:
            work.append(result.to_netcdf(scratch, engine="netcdf4", compute=False))
        try:
            sample, mean, *_ = _compute(work, client, show_progress)
        except RuntimeError as error:
            raise InputError(f"the grid cannot be read or written to its end ({error})") from None
    values = {
        n: v.values.ravel().astype(float) * u.Unit(result[n].units) for n, v in sample.items()
    }
    return GridSummary(count, values, mean, grid._horizontal)


def _copied(values: Any) -> Any:
    """A slice would keep its whole chunk alive."""
    return values * 1


def _connect(address: str) -> Any:
    require("distributed")
    from distributed import Client

    try:
        client: Any = Client(address, timeout=_PATIENCE)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler: no Dask scheduler answers at {address} ({error!s:.100})"
        ) from None
    return client


def _compute(work: list[Any], client: Any, show_progress: bool) -> Any:
    import dask

    if client is None:
        from dask.diagnostics import ProgressBar

        with ExitStack() as stack:
            if show_progress:
                stack.enter_context(
                    ProgressBar(minimum=1, dt=0.2 if sys.stderr.isatty() else 1, out=sys.stderr)
                )
            return dask.compute(*work, optimize_graph=False)
    from distributed import progress

    futures = client.compute(work, optimize_graph=False)
    if show_progress:
        with redirect_stdout(sys.stderr):
            progress(futures, notebook=False, interval="1s")
    return client.gather(futures)
