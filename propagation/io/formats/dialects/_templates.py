"""Text with blanks in it, such as `wind_speed_{height}m ({unit})`, that stands for many headings."""

import posixpath
import re
from collections.abc import Iterable, Sequence
from functools import cache

from propagation._errors import choose

_BLANKS = {
    "any": r".*",
    "n": r"\d+",
    "height": r"(?P<height>\d+(?:\.\d+)?)",
    "unit": r"(?P<unit>.*)",
}
_BLANK = re.compile(r"\{(\w+)\}")


def with_suffixes(templates: Sequence[str], suffixes: Sequence[str]) -> tuple[str, ...]:
    """Spell out each `{suffix}`, keeping the order of the templates and then of the suffixes."""
    spelled = (each.replace("{suffix}", suffix) for each in templates for suffix in suffixes)
    return tuple(dict.fromkeys(spelled))


def check_blanks(template: str, key: str) -> None:
    """Refuse a template with a blank that is unknown, or that cannot be there twice."""
    allowed = dict(_BLANKS)
    for blank in _BLANK.findall(template):
        if "?P" in allowed[choose(f"the blank in {key}", blank, allowed)]:
            del allowed[blank]


def fill(template: str, text: str, *, any_case: bool = True) -> dict[str, str] | None:
    """What a text has in a template's `{height}` and `{unit}`; None if it does not fit."""
    start, brace, _ = template.partition("{")
    # Most texts fail on their first letters, which spares the compiling of a pattern.
    if not text.lower().startswith(start.lower()):
        return None
    if not brace:
        return {} if text == template or (any_case and len(text) == len(template)) else None
    match = _pattern(template, any_case).fullmatch(text)
    return match.groupdict() if match else None


def positions(templates: Sequence[str], headings: Sequence[str]) -> list[int]:
    """Where the headings that fit are: first those that fit the first template, and so on."""
    fitting = (
        position
        for template in templates
        for position, heading in enumerate(headings)
        if fill(template, heading) is not None
    )
    return list(dict.fromkeys(fitting))


def members_fitting(template: str, members: Iterable[str]) -> list[str]:
    """The files of a zip whose names fit, in whichever of its folders they are."""
    return [name for name in members if fill(template, posixpath.basename(name)) is not None]


def plain(heading: str) -> str:
    """A heading as a template sees it: with no quotes or spaces around it, and single ones within."""
    return " ".join(heading.strip(' \t"').split())


@cache
def _pattern(template: str, any_case: bool) -> re.Pattern[str]:
    pieces = _BLANK.split(template)
    pieces[::2] = map(re.escape, pieces[::2])
    pieces[1::2] = map(_BLANKS.__getitem__, pieces[1::2])
    return re.compile("".join(pieces), re.IGNORECASE if any_case else 0)
