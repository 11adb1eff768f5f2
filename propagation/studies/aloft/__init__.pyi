from ._grid import ALOFT as ALOFT
from ._grid import AT_GROUND as AT_GROUND
from ._grid import LEVEL as LEVEL
from ._grid import Grid as Grid
from ._grid import GridSummary as GridSummary
from ._night import Night as Night
from ._night import NightModel as NightModel
from ._sounding import SoundingModel as SoundingModel
