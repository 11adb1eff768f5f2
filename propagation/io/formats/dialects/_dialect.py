"""A dialect: which files it claims, and which of its variants apply to each."""

import os
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from importlib import resources
from typing import Any

from propagation._errors import Argument, InputError, choose
from propagation.io.formats._format import CONTENTS, DIALECTS
from propagation.io.formats._opening import Opening, opening_of
from propagation.io.formats._toml import Section, toml_file
from propagation.io.formats.dialects._checking import (
    DESCRIBING_KEYS,
    conditions_in,
    description_in,
    suffixes_in,
)
from propagation.io.formats.dialects._description import Condition, Description
from propagation.io.formats.dialects._templates import members_fitting, plain, positions
from propagation.io.tables import COLUMN_NAMES, TIME_NAMES, Source

FORMAT_VERSION = 1
_KEYS = ("description", "source", "holds", "based_on", "recognise", "variants", *DESCRIBING_KEYS)


@dataclass(frozen=True)
class Evidence:
    """What is known of a file when a `Condition` is put to it."""

    opening: Opening
    headings: Sequence[str]
    cells: Callable[[int], Iterable[str]] | None = None
    """Gives those of the column at a position, once the table has been read."""

    def meets(self, condition: Condition) -> bool:
        """Whether every part of the condition holds."""
        if not all(positions(group, self.headings) for group in condition.headings):
            return False
        if positions(condition.without, self.headings):
            return False
        if condition.only and not self._has_only(condition.only):
            return False
        if condition.text and not condition.text.search(self.opening.text):
            return False
        if condition.cells is None:
            return True
        return self.cells is not None and any(
            any(map(condition.cells.search, self.cells(position)))
            for position in positions(condition.column, self.headings)
        )

    def _has_only(self, templates: Sequence[str]) -> bool:
        headed = [heading for heading in self.headings if heading]
        return len(positions(templates, headed)) == len(headed)


@dataclass(frozen=True, eq=False)
class Dialect:
    """The content of a dialect's file, laid over that of any other which it is based on."""

    name: str
    top: Section

    @property
    def holds(self) -> str:
        """What is in its files, as for a `Format`."""
        return choose("holds", self.top.text("holds", "weather"), CONTENTS)

    @cached_property
    def general(self) -> Description:
        """What it says before any variant is applied."""
        return description_in(self.top, COLUMN_NAMES)

    @cached_property
    def marks(self) -> tuple[Condition, ...]:
        """It claims a file that meets any of these."""
        return conditions_in(self.top, "recognise", suffixes_in(self.top), of_cells=False)

    def recognises(self, source: Source, sheet: str | None = None) -> bool:
        """Whether it claims a file, or one sheet of a workbook."""
        table = self.table_in(source)
        if table is None:
            return False
        opening = opening_of(table, sheet)
        without_headings = (mark for mark in self.marks if not mark.headings)
        return self._marked_line(opening) is not None or any(
            map(Evidence(opening, ()).meets, without_headings)
        )

    def recognises_headings(self, headings: Sequence[str]) -> bool:
        """Whether it claims a table that has nothing else to be known by, such as a frame."""
        return any(map(Evidence(Opening(()), list(map(plain, headings))).meets, self.marks))

    def could_read(self, source: Source, sheet: str | None) -> bool:
        """Whether it claims a file, or has a use for some heading in it, or else needs none."""
        table = self.table_in(source)
        if table is None:
            return False
        opening = opening_of(table, sheet)
        if self.recognises(source, sheet) or self.heading_line(opening) is not None:
            return True
        last_row = next((cells for cells in reversed(opening.rows) if any(cells)), [""])
        width = len(last_row if len(last_row) > 1 else last_row[0].split())
        return 0 < len(self.general.layout.headings) <= width

    def uses(self, headings: Sequence[str]) -> int:
        """How many of these headings it has a use for; none if they give only the time."""
        headings = list(map(plain, headings))
        found = {
            name: positions([each for rule in rules for each in rule.headings], headings)
            for name, rules in self.general.columns.items()
        }
        named = {name for name in found if found[name]}
        return len(named) if named - set(TIME_NAMES) or found.keys() <= set(TIME_NAMES) else 0

    def table_in(self, source: Source) -> Source | None:
        """The file itself; or, of a zip, the one file that this dialect reads, if it has that."""
        if source.container != "zip":
            return source
        template = self.general.table_in_archive
        names = members_fitting(template, source.members) if template else []
        return source.members[names[0]] if len(names) == 1 else None

    def heading_line(self, opening: Opening) -> int | None:
        """The index of the line that it is recognised by, or else that has most of its headings."""
        marked = self._marked_line(opening)
        if marked is not None:
            return marked
        counts = {index: self.uses(cells) for index, cells in opening.possible_headings.items()}
        return max(counts, key=counts.__getitem__) if any(counts.values()) else None

    def described(self, evidence: Evidence) -> Description:
        """What it says of one file: each variant that applies is laid over those before."""
        content = self.top.content
        for variant in self._variants:
            if any(map(evidence.meets, self._conditions(variant))):
                content = _laid_over(content, variant.content)
        if content is self.top.content:
            return self.general
        return description_in(Section("", content), COLUMN_NAMES)

    def check(self) -> None:
        """Refuse whatever is wrong in any part, even one that no file has needed yet."""
        self.top.only(_KEYS).texts("description", "source")
        _ = self.holds, self.marks, self.general
        if not any(self.general.columns.values()):
            raise InputError("it names no columns; add a [columns] section")
        for variant in self._variants:
            variant.only(("when", *DESCRIBING_KEYS)).require("when")
            self._conditions(variant)
            laid = _laid_over(self.top.content, variant.content)
            description_in(Section(variant.prefix, laid), COLUMN_NAMES)

    def _marked_line(self, opening: Opening) -> int | None:
        for index, cells in opening.possible_headings.items():
            evidence = Evidence(opening, cells)
            if any(evidence.meets(mark) for mark in self.marks if mark.headings):
                return index
        return None

    @property
    def _variants(self) -> list[Section]:
        if "variants" not in self.top:
            return []
        tables = self.top.raw("variants", list, "a list of [[variants]]")
        return [Section("", {"variants": table}).section("variants") for table in tables]

    def _conditions(self, variant: Section) -> tuple[Condition, ...]:
        return conditions_in(variant, "when", suffixes_in(self.top), of_cells=True)


@cache
def built_in_dialect(name: str) -> Dialect:
    """One of `DIALECTS`. The tests check these, so that no command has to."""
    file = resources.files(__package__) / f"{name}.toml"
    with toml_file(Source(name, file.read_bytes()), FORMAT_VERSION) as top:
        return Dialect(name, _with_its_base(top))


def dialect_called(name: str | os.PathLike[str]) -> Dialect:
    """A built-in dialect by its name, or else a user's own from its file."""
    if isinstance(name, str) and (name in DIALECTS or not _is_path(name)):
        return built_in_dialect(choose(Argument("dialect"), name, DIALECTS))
    source = Source.open(name)
    with toml_file(source, FORMAT_VERSION) as top:
        dialect = Dialect(source.name, _with_its_base(top.only(_KEYS)))
        dialect.check()
    return dialect


def _is_path(name: str) -> bool:
    return os.path.exists(name) or "." in name or os.sep in name


def _with_its_base(top: Section) -> Section:
    if "based_on" not in top:
        return top
    base = built_in_dialect(choose("based_on", top.text("based_on"), DIALECTS)).top.content
    content = _laid_over(base, top.content)
    if "variants" in base:
        # The base's variants must not undo what this dialect says, so it is said again after them.
        own = {key: value for key, value in top.content.items() if key in DESCRIBING_KEYS}
        later = top.raw("variants", list, "a list of [[variants]]") if "variants" in top else []
        content["variants"] = [*base["variants"], {"when": {"text": ""}, **own}, *later]
    return Section("", content)


def _laid_over(base: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    """Each key of a section is replaced whole, but a column with no new heading is only amended."""
    content = _merged(base, changes, base.keys() & changes.keys())
    if isinstance(base.get("columns"), dict) and isinstance(changes.get("columns"), dict):
        amended = [
            name
            for name, rule in changes["columns"].items()
            if isinstance(rule, dict) and "heading" not in rule and name in base["columns"]
        ]
        content["columns"] = _merged(base["columns"], changes["columns"], amended)
    return content


def _merged(
    base: dict[str, Any], changes: dict[str, Any], deeper: Collection[str]
) -> dict[str, Any]:
    """Two tables as one. Under the keys in `deeper`, two tables are joined too."""
    content = base | changes
    for key in deeper:
        if isinstance(base[key], dict) and isinstance(changes[key], dict):
            content[key] = base[key] | changes[key]
    return content
