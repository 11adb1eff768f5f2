"""Dialects: each source's way of writing a table, described in a small file of TOML."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "_dialect": ["Dialect", "built_in_dialect", "dialect_called"],
        "_reading": ["interpreted", "read_dialect"],
    },
)
