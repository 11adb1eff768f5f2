"""The `format_version` of files that users keep."""

from propagation._errors import InputError


def check_version(found: object, newest: int, file: str) -> None:
    if not isinstance(found, int) or found < 1:
        raise InputError(f"{file}: format_version is {found!r}; it must be a whole number from 1")
    if found > newest:
        raise InputError(
            f"{file}: it has format_version {found}, and this release reads up to {newest}; "
            "upgrade propagation"
        )
