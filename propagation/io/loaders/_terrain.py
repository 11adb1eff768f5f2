"""A terrain section: a plain table of `distance` and `elevation`."""

from typing import Any

import astropy.units as u
import numpy as np

from propagation.io.tables import File, TableOptions, open_table
from propagation.units import Quantity


def read_terrain(file: File, **options: Any) -> tuple[Quantity, Quantity]:
    """Read a section of terrain, for `Path.over_terrain`.

    The rows may come in any order. A bad row or a repeated distance is refused.

    Parameters
    ----------
    file : str or path-like
        A plain table with the columns `distance` and `elevation`, each with its unit.
    **options
        The fields of `TableOptions`.

    Returns
    -------
    distance : Quantity [m]
        Of each point along the surface, rising from the receiver's end.
    elevation : Quantity [m]
        Of the ground at each point.
    """
    table = open_table(file, ("distance", "elevation"), TableOptions(**options))
    distance = table.values("distance", required=True)
    elevation = table.values("elevation", required=True)
    table.refuse_repeats(distance, "distance")
    table.report(strict=True)
    order = np.argsort(distance)
    return distance[order] << u.m, elevation[order] << u.m
