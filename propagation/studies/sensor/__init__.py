"""A camera or a laser link on a line of sight."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_acquisition": ["METRICS", "RangePerformance", "TASKS", "Target", "range_performance"],
        "_sensor": ["Sensor"],
        "_terrain": ["SightMap", "Terrain", "sight_map"],
    },
)
