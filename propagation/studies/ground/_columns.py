"""The columns that a reader looks for in a ground instrument's table."""

from propagation.inversion.ground import SIGNALS
from propagation.studies.records import ENERGY_VARIABLES, VARIABLES

SCINTILLOMETER_WEATHER = tuple(
    name
    for name in VARIABLES
    if name not in ("measured_cn2", "mixing_height", "visibility", *ENERGY_VARIABLES)
)
"""The weather that a scintillometer's record may hold beside its signal."""

SCINTILLOMETER_COLUMNS = ("time", "date", *SIGNALS, "error", *SCINTILLOMETER_WEATHER)
"""Every column that has a meaning in a scintillometer's table. `error` is the instrument's code."""
