"""The formats of saved profiles and of `.ini` files. Their readers load only when they are used."""

from propagation.io import formats
from propagation.io.formats._format import Format
from propagation.io.tables import Source, read_astropy


def _is_saved_profile(source: Source) -> bool:
    return source.container in ("ecsv", "fits") and formats.is_saved_profile(read_astropy(source))


SAVED_PROFILE = Format(
    holds="profiles",
    description="A profile that write_profile saved, as ECSV or FITS",
    recognises=_is_saved_profile,
    read=lambda source, options: formats.read_saved(read_astropy(source), source.name),
    binary=True,
)

INI = Format(
    holds="profiles",
    description="The [atmosphere] section of an adaptive-optics .ini file, as TIPTOP reads it",
    recognises=lambda source: formats.is_ini(source),
    read=lambda source, options: formats.read_ini(source),
)
