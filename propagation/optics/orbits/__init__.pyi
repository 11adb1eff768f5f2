from ._lines import catalogue_number as catalogue_number
from ._lines import element_lines as element_lines
from ._pass import SatellitePass as SatellitePass
