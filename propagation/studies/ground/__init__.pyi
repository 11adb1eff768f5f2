from ._scintillometer import SIGNALS as SIGNALS
from ._scintillometer import scintillometer_table as scintillometer_table
from ._thermometer import ThermometerResult as ThermometerResult
from ._thermometer import thermometer_series as thermometer_series
