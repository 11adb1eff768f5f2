"""Names that `studies` offers, though their physics lives in the packages below it."""

from propagation.air.aloft import Sounding
from propagation.optics.columns import path_fluctuation, random_columns
from propagation.optics.imaging import as_seen, bar_target

__all__ = ["Sounding", "as_seen", "bar_target", "path_fluctuation", "random_columns"]
