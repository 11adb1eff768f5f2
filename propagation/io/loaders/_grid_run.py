"""Computing a grid's results with Dask, and writing them as netCDF."""

from collections.abc import Sequence
from contextlib import ExitStack, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from propagation._bars import BAR_DELAY, bar_style
from propagation._errors import Argument, InputError
from propagation._version import __version__
from propagation.io.formats import require
from propagation.io.tables import File, replacing
from propagation.studies import Grid, GridSummary, SoundingModel
from propagation.studies.aloft import GridWork

if TYPE_CHECKING:
    import xarray
    from dask.typing import DaskCollection
    from distributed import Client

_PATIENCE = 5.0
"""Seconds to wait for a scheduler to answer."""


def run_grid(
    grid: Grid,
    model: SoundingModel | None = None,
    file: File | None = None,
    *,
    scheduler: str | None = None,
    show_progress: bool = False,
) -> GridSummary:
    """Compute every column of a grid, in one pass and in bounded memory.

    Parameters
    ----------
    grid : Grid
        What `read_grid` gives. It may have up to two billion columns.
    model : SoundingModel, optional
        How the levels become Cn². It cannot have a surface profile, which is for one place.
    file : path, optional
        A name ending in ``.nc``, to which the results of `Grid.seeing` are written as netCDF. The
        file appears only once it is whole.
    scheduler : str, optional
        The address of a Dask cluster to run on, in place of local threads. Each worker needs this
        package, and must see the files under the same paths.
    show_progress : bool, optional
        Whether to show a bar on standard error. A quick run shows none.

    Returns
    -------
    GridSummary
        A sample of the results, and the map of their mean.
    """
    if file is not None and Path(file).suffix.lower() != ".nc":
        raise InputError(f"{file}: the results of a grid are netCDF; the name must end in .nc")
    work = GridWork.of(grid, model, software=f"propagation {__version__}")
    wanted = [work.sample, work.mean]
    with ExitStack() as stack:
        scratch = None if file is None else stack.enter_context(replacing(file))
        # Connect first, as xarray chooses its lock on the file by the scheduler in use.
        client = stack.enter_context(_connect(scheduler)) if scheduler else None
        try:
            if scratch is not None:
                wanted.append(work.results.to_netcdf(scratch, engine="netcdf4", compute=False))
            if client is None:
                sample, mean, *_ = _compute_here(wanted, show_progress)
            else:
                sample, mean, *_ = _compute_on(client, wanted, show_progress)
        # Reading fails with one of these, whichever library and codec it goes through.
        except (RuntimeError, ValueError, EOFError, FileNotFoundError) as error:
            raise InputError(f"the grid cannot be read or written to its end ({error})") from None
    return work.summary(sample, mean)


def _connect(address: str) -> "Client":
    require("distributed")
    from distributed import Client

    try:
        return Client(address, timeout=_PATIENCE)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address} ({error!s:.100})",
            argument=Argument("scheduler"),
        ) from None


# Dask would optimise each collection on its own, and then compute the tasks that they share twice.
# So both functions below pass optimize_graph=False.


def _compute_here(
    wanted: "Sequence[DaskCollection]", show_progress: bool
) -> "Sequence[xarray.Dataset]":
    import dask
    from tqdm import tqdm
    from tqdm.dask import TqdmCallback

    with TqdmCallback(tqdm_class=tqdm, **_bar_options()) if show_progress else nullcontext():
        return dask.compute(*wanted, optimize_graph=False)


def _compute_on(
    client: "Client", wanted: "Sequence[DaskCollection]", show_progress: bool
) -> "Sequence[xarray.Dataset]":
    from distributed import as_completed, futures_of
    from tqdm import tqdm

    if show_progress:
        # Persisting gives a future for each chunk of the sample, so the bar moves with the work.
        wanted = client.persist(wanted, optimize_graph=False)
        chunks = futures_of(wanted)
        with tqdm(total=len(chunks), **_bar_options()) as bar:
            for chunk in as_completed(chunks):
                if chunk.status != "finished":
                    chunk.result()  # raises what went wrong, without waiting for the rest
                bar.update()
    return client.gather(client.compute(wanted, optimize_graph=False))


def _bar_options() -> dict[str, Any]:
    return bar_style("grid") | {"delay": BAR_DELAY}
