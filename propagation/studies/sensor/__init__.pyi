from ._camera import range_name as range_name
from ._from_optics import RangePerformance as RangePerformance
from ._from_optics import SightMap as SightMap
from ._from_optics import Target as Target
from ._from_optics import Terrain as Terrain
from ._from_optics import range_performance as range_performance
from ._from_optics import sight_map as sight_map
from ._sensor import Sensor as Sensor
