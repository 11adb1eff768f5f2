"""Grids of our own, in the layouts and the files that weather services hand out."""

import zipfile

import numpy as np
import xarray as xr

HOUR = np.timedelta64(1, "h")
START = np.datetime64("2021-03-05T00", "ns")
HECTOPASCALS = np.array([1000, 925, 850, 700, 600, 500, 400, 300, 250, 200, 150, 100, 70, 50, 30.0])
LATITUDES, LONGITUDES = np.array([46.0, 45.0, 44.0]), np.array([10.0, 11.0, 12.0, 13.0])
GRAVITY = 9.80665


def levels(times=4):
    """Every six hours, in the data store's names. No two columns are alike."""
    random = np.random.default_rng(7)
    shape = (times, HECTOPASCALS.size, LATITUDES.size, LONGITUDES.size)
    kelvin = np.maximum(288 * (HECTOPASCALS / 1013) ** 0.19, 217)
    thickness = 29.27 * (kelvin[1:] + kelvin[:-1]) / 2 * -np.diff(np.log(HECTOPASCALS))
    height = 110 + np.r_[0, thickness.cumsum()]

    def field(mean, spread, units):
        values = mean[:, None, None] + spread * random.standard_normal(shape)
        return ("valid_time", "pressure_level", "latitude", "longitude"), values, {"units": units}

    return xr.Dataset(
        {
            "t": field(kelvin, 0.5, "K"),
            "u": field(height / 800, 4, "m s**-1"),
            "v": field(0 * height, 4, "m s**-1"),
            "z": field(height * GRAVITY, 0, "m**2 s**-2"),
        },
        {
            "valid_time": START + 6 * HOUR * np.arange(times),
            "pressure_level": ("pressure_level", HECTOPASCALS, {"units": "hPa"}),
            "latitude": LATITUDES,
            "longitude": LONGITUDES,
        },
    )


def grib_message(values, start, *, edition=2, sample="pl", **keys):
    """One field on the grid of `levels`, encoded by ecCodes itself."""
    import eccodes

    handle = eccodes.codes_grib_new_from_samples(f"regular_ll_{sample}_grib{edition}")
    moment = start.astype("M8[m]").item()
    grid = {
        "Ni": LONGITUDES.size,
        "Nj": LATITUDES.size,
        "latitudeOfFirstGridPointInDegrees": LATITUDES[0],
        "latitudeOfLastGridPointInDegrees": LATITUDES[-1],
        "longitudeOfFirstGridPointInDegrees": LONGITUDES[0],
        "longitudeOfLastGridPointInDegrees": LONGITUDES[-1],
        "iDirectionIncrementInDegrees": 1.0,
        "jDirectionIncrementInDegrees": 1.0,
        "dataDate": int(f"{moment:%Y%m%d}"),
        "dataTime": int(f"{moment:%H%M}"),
        "bitsPerValue": 24,
    }
    for key, value in (grid | keys).items():
        eccodes.codes_set(handle, key, value)
    field = np.broadcast_to(values, (LATITUDES.size, LONGITUDES.size))
    eccodes.codes_set_values(handle, field.astype(float).ravel())
    message = eccodes.codes_get_message(handle)
    eccodes.codes_release(handle)
    return message


def zipped(file, **members):
    """A zip of datasets as netCDF, and of any bytes as they are."""
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            if isinstance(member, bytes):
                archive.writestr(name, member)
            else:
                member.to_netcdf(scratch := file.with_suffix(".member"))
                archive.write(scratch, f"{name}.nc")
                scratch.unlink()
    return file
