from ._description import describe_grid as describe_grid
from ._files import is_netcdf as is_netcdf
from ._files import is_zarr as is_zarr
from ._grid import read_grid as read_grid
from ._opening import require as require
from ._recognition import open_weather as open_weather
from ._weather import weather_table as weather_table
