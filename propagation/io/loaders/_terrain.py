"""A terrain section: a plain table of `distance` and `elevation`."""

from typing import Any

import astropy.units as u
import numpy as np

from propagation.io.tables import File, TableOptions, open_table
from propagation.units import Quantity


def read_terrain(file: File, **options: Any) -> tuple[Quantity, Quantity]:
    """Distances, rising from the receiver, and elevations, for `Path.over_terrain`."""
    table = open_table(file, ("distance", "elevation"), TableOptions(**options))
    distance, elevation = (table.values(name, required=True) for name in ("distance", "elevation"))
    table.refuse_repeats(distance, "distance")
    table.report(strict=True)
    order = np.argsort(distance)
    return distance[order] << u.m, elevation[order] << u.m
