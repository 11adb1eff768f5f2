"""A look at the table behind a reader's result, so that an inspection shows what really happens."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from propagation.io.tables._table import Table


@dataclass
class Watch:
    """What a reader has worked on."""

    table: "Table | None" = None
    """The last one that it made or asked something of."""


_WATCH: ContextVar[Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watching() -> Iterator[Watch]:
    """Keep hold of the table that a reader works on meanwhile, even if it refuses the file."""
    watch = Watch()
    token = _WATCH.set(watch)
    try:
        yield watch
    finally:
        _WATCH.reset(token)


def show_to_watch(table: "Table") -> bool:
    """Whether anyone is watching. If not, nothing happens."""
    if watch := _WATCH.get():
        watch.table = table
    return watch is not None
