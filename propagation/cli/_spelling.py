"""The library's arguments, as the options that stand for them."""

from collections.abc import Mapping

from propagation._errors import Argument

_RENAMED = {"columns": "column", "constants": "set", "r0": "scale_r0", "seeing": "scale_seeing"}


def as_option(argument: Argument, renamed: Mapping[str, str]) -> str:
    """Spell an argument as it is typed, such as `--set air_temperature=27degC`.

    `renamed` gives a command's own option for an argument of another name.
    """
    name = renamed.get(argument.name, _RENAMED.get(argument.name, argument.name))
    option = name.replace("_", "-")
    if isinstance(argument.value, bool):
        return f"--{option}" if argument.value else f"--no-{option}"
    words = [word for word in (argument.key, argument.value) if word is not None]
    return f"--{option} {'='.join(words)}".strip()
