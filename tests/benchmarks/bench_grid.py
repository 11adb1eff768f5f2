"""Simulated grids of rising size, on two worker processes that may each hold 500 MB."""

import resource
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import xarray as xr
from distributed import LocalCluster

from propagation import io
from tests.studies.aloft.test_grid import simulated


def write(file, times):
    day = simulated(times=1, rows=181, columns=360).chunk()
    hours = day.valid_time.values[0] + np.arange(times) * np.timedelta64(1, "h")
    xr.concat([day] * times, "valid_time").assign_coords(valid_time=hours).to_netcdf(file)


def peak_megabytes():
    status = Path("/proc/self/status")
    if status.exists():  # unlike getrusage, this leaves out what the parent process once held
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1e3
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    local = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    for times in (24, 48, 96):
        with tempfile.TemporaryDirectory() as folder:
            write(file := Path(folder, "in.nc"), times)
            with LocalCluster(
                n_workers=2, threads_per_worker=1, memory_limit="500MB", **local
            ) as cluster:
                start = time.perf_counter()
                summary = io.run_grid(
                    io.read_grid(file),
                    None,
                    Path(folder, "out.nc"),
                    scheduler=cluster.scheduler_address,
                )
                seconds = time.perf_counter() - start
                with cluster.get_client() as client:
                    peak = max(client.run(peak_megabytes).values())
            print(
                f"{file.stat().st_size / 1e9:.1f} GB, {summary.columns:,} columns: {seconds:.0f} s, "
                f"{summary.columns / seconds:,.0f} a second; a worker's peak is {peak:.0f} MB"
            )
