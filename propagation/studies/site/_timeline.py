"""A site's sources, end to end as one list of rows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from propagation._errors import Argument, InputError
from propagation._flags import no_flags
from propagation._times import Times
from propagation.studies.records import ProfileSeries, Record, as_site_sources, is_frame
from propagation.units import Array

SiteSource: TypeAlias = Record | ProfileSeries


def as_sources(given: Any) -> list[SiteSource]:
    """Accept one source or several. A frame among them is read as `io.read_site` would."""
    alone = isinstance(given, SiteSource) or is_frame(given)
    sources: list[SiteSource] = []
    for item in [given] if alone else given or ():
        sources += as_site_sources(item) if is_frame(item) else [item]
    if not sources or not all(isinstance(source, SiteSource) for source in sources):
        raise InputError("give one or more of Record and ProfileSeries", argument="sources")
    return sources


class Span(NamedTuple):
    """A source, and the rows that it takes up."""

    source: SiteSource
    rows: slice


@dataclass(frozen=True, eq=False)
class Timeline:
    """The rows of every source, in the order given. None is dropped, and none is sorted."""

    sources: Sequence[SiteSource]

    @cached_property
    def spans(self) -> list[Span]:
        """Where each source lies."""
        spans, start = [], 0
        for source in self.sources:
            end = start + _row_count(source)
            spans.append(Span(source, slice(start, end)))
            start = end
        return spans

    @property
    def size(self) -> int:
        """The number of rows."""
        return self.spans[-1].rows.stop

    @property
    def series(self) -> list[ProfileSeries]:
        """The sources that hold profiles."""
        return [source for source in self.sources if isinstance(source, ProfileSeries)]

    @cached_property
    def has_profile(self) -> Array:
        """Which rows come from those sources."""
        has_profile = np.zeros(self.size, bool)
        for source, rows in self.spans:
            has_profile[rows] = isinstance(source, ProfileSeries)
        return has_profile

    def from_profiles(self, values: Array, elsewhere: float | bool = np.nan) -> Array:
        """Turn a value for each profile into one for each row."""
        every_row = np.full(self.size, elsewhere)
        every_row[self.has_profile] = values
        return every_row

    @cached_property
    def time(self) -> Times | None:
        """Each row's time, or None if no row has one."""
        clock, offset = np.full(self.size, "NaT", "M8[ms]"), np.full(self.size, np.nan)
        for source, rows in self.spans:
            if (own := source.times) is not None:
                clock[rows], offset[rows] = own.clock.ravel(), own.offset.ravel()
        times = Times(clock, offset)
        if not times.zoned and not np.isnan(offset).all():
            raise InputError(
                "some files state their time zone and others do not; give ",
                Argument("timezone", of="read_site"),
            )
        return None if times.missing.all() else times

    def flags(self) -> Array:
        """A copy of the flag that each row came with."""
        flags = no_flags(self.size)
        for source, rows in self.spans:
            if source.flag is not None:
                flags[rows] = np.asarray(source.flag, dtype=object).ravel()
        return flags


def _row_count(source: SiteSource) -> int:
    return math.prod(source.profile.shape) if isinstance(source, ProfileSeries) else len(source)
