"""The `format_version` of files that users keep."""

from propagation._errors import InputError


def check_version(version: object, newest: int, file: str) -> None:
    """Refuse a file whose `format_version` is no version, or is later than the `newest` known."""
    if not isinstance(version, int) or version < 1:
        raise InputError(f"{file}: format_version is {version!r}; it must be a whole number from 1")
    if version > newest:
        raise InputError(
            f"{file}: it has format_version {version}, and this release reads up to {newest}; "
            "upgrade propagation"
        )
