from ._map import SightMap as SightMap
from ._map import sight_map as sight_map
from ._ranges import ends_of as ends_of
from ._ranges import path_to_range as path_to_range
from ._ranges import range_sweep as range_sweep
from ._terrain import Terrain as Terrain
from ._terrain import spacing_of_degrees as spacing_of_degrees
