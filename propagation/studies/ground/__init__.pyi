from ._columns import SCINTILLOMETER_COLUMNS as SCINTILLOMETER_COLUMNS
from ._columns import SCINTILLOMETER_WEATHER as SCINTILLOMETER_WEATHER
from ._flux_sign import STABILITIES as STABILITIES
from ._scintillometer import dominant_error_counts as dominant_error_counts
from ._scintillometer import scintillometer_table as scintillometer_table
from ._thermometer import ThermometerResult as ThermometerResult
from ._thermometer import thermometer_series as thermometer_series
