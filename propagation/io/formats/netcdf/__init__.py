"""netCDF, GRIB and Zarr: grids on pressure levels, and the weather at one place."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_description": ["describe_grid"],
        "_files": ["is_netcdf", "is_zarr"],
        "_grid": ["read_grid"],
        "_opening": ["require"],
        "_recognition": ["open_weather"],
        "_weather": ["weather_table"],
    },
)
