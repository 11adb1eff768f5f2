"""The built-in dialects as attributes, which gives each an address in the registry."""

from propagation.io.formats import dialects
from propagation.io.formats._format import DIALECTS, Format
from propagation.io.tables import COLUMN_NAMES


def __getattr__(attribute: str) -> Format:
    name = attribute.replace("_", "-")
    if name not in DIALECTS:
        raise AttributeError(f"module {__name__!r} has no attribute {attribute!r}")
    dialect = dialects.built_in_dialect(name)
    return Format(
        holds=dialect.holds,
        description=dialect.top.text("description"),
        recognises=dialect.recognises,
        read=lambda source, options: dialects.read_dialect(dialect, source, COLUMN_NAMES, options),
        binary=True,
    )
