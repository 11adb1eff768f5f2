"""Which of a file's columns answers to each name."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from propagation._errors import Argument, InputError
from propagation.io.tables._headings import Heading, Match, matching_headings, read_heading

_HEADINGS_LISTED = 40
_SAME_HEIGHT = 1e-6
"""Metres."""
_NO_COLUMN = "none"
_GAP_FILLED = re.compile(r"(?:TA|TS)_F")
"""The flux networks' names, in which F stands for "filled"."""
_LETTERED = re.compile(r"(?P<stem>.+)_(?P<letter>[A-Za-z])")


class ColumnChoice:
    """A table's headings, with the name that each has by its spelling, its format or the user."""

    def __init__(
        self, file: str, texts: Sequence[str], units: Sequence[str], names: Collection[str]
    ) -> None:
        self._file = file
        self.texts = [text.strip() for text in texts]
        self.headings = [read_heading(text, names) for text in texts]
        self.used: set[int] = set()
        """The positions of the columns that have been asked for."""
        self.vouched: set[int] = set()
        """Those whose unit the user or a format has given."""
        self._chosen: dict[str, int | None] = {}
        self._doubt_suffixes()
        for index, cell in enumerate(units[: len(texts)]):
            self._take_unit(index, cell)

    def _doubt_suffixes(self) -> None:
        """A last letter is no sure unit in `TA_F`, beside `WS_F`, or beside `T_A` and `T_B`."""
        labels = [
            lettered
            for text, heading in zip(self.texts, self.headings, strict=True)
            if heading.suffix is None and (lettered := _LETTERED.fullmatch(text))
        ]
        for index, (text, heading) in enumerate(zip(self.texts, self.headings, strict=True)):
            own = _LETTERED.fullmatch(text)
            if not own or heading.suffix not in ("C", "F", "K"):
                continue
            is_filled = own["letter"] == "F" and any(
                other["letter"] == "F" and other["stem"].upper() in ("WS", "PA", "SW_IN", "VPD")
                for other in labels
            )
            is_one_of_several = any(other["stem"] == own["stem"] for other in labels)
            if is_filled or is_one_of_several or _GAP_FILLED.fullmatch(text):
                self.set_unit(index, None)

    def _take_unit(self, index: int, cell: str) -> None:
        """Use the cell of a row of units, unless the heading has a unit of its own."""
        unit = cell.strip().strip("[]")
        heading = self.headings[index]
        if unit and (heading.unit is None or len(heading.suffix or "") == 1):
            in_parentheses = unit.startswith("(") and unit.endswith(")")
            self.set_unit(index, unit[1:-1] if in_parentheses else unit)

    def change(self, index: int, **fields: Any) -> None:
        self.headings[index] = replace(self.headings[index], **fields)

    def set_unit(self, index: int, unit: str | None) -> None:
        self.change(index, unit=unit)

    def is_chosen(self, index: int) -> bool:
        """Whether the user has said what this column is."""
        return index in self._chosen.values()

    def append(self, text: str) -> int:
        self.texts.append(text)
        self.headings.append(read_heading(text, ()))
        return len(self.texts) - 1

    def define(self, index: int, name: str, unit: str | None, height: float | None) -> None:
        """Say what a format holds in a column. What the user has said of it stands."""
        if unit is not None and not (self.is_chosen(index) and index in self.vouched):
            self.change(index, unit=unit, scale=None)
            self.vouched.add(index)
        if height is not None:
            self.change(index, height=height)
        if not self.is_chosen(index):
            self.change(index, name=name, match=Match.IN_FULL)

    @property
    def listed(self) -> str:
        """The headings, for a message."""
        return ", ".join(map(repr, self.texts[:_HEADINGS_LISTED]))

    def follow(self, name: str, choice: str) -> None:
        """Give `name` to the column that the user chose, as "HEADER" or "HEADER:unit"."""
        heading, unit = self._heading_and_unit(choice)
        matches = matching_headings(heading, self.texts)
        if len(matches) > 1:
            raise InputError(f"{self._file}: several columns are headed {heading!r}; rename one")
        if not matches and choice.lower() == _NO_COLUMN:
            self._chosen[name] = None
            return
        if not matches:
            raise InputError(
                f"{self._file}: ",
                Argument("columns", choice, key=name),
                f" matches none of {self.listed}",
            )
        index = self._chosen[name] = matches[0]
        self.change(index, name=name)
        if unit:
            self.set_unit(index, unit)
            self.vouched.add(index)
        # A unit with a factor of its own, as in "1e-15 m^-2/3", settles the scale.
        scale = self.headings[index].scale
        if scale and not scale.bases and re.match(r"\s*[\d.]", unit):
            self.change(index, scale=None)

    def _heading_and_unit(self, choice: str) -> tuple[str, str]:
        """A heading may have a colon of its own."""
        before_colon, _, after_colon = choice.rpartition(":")
        if (
            choice not in self.texts
            and before_colon
            and matching_headings(before_colon, self.texts)
        ):
            return before_colon, after_colon
        return choice, ""

    def candidates(self, name: str) -> list[int]:
        """The column chosen for a name, or else those that spell it best."""
        if name in self._chosen:
            chosen = self._chosen[name]
            return [] if chosen is None else [chosen]
        possible = {
            index: heading.match
            for index, heading in enumerate(self.headings)
            if heading.name == name and not self.is_chosen(index)
        }
        return [index for index, match in possible.items() if match == min(possible.values())]

    def find(self, name: str) -> int:
        """The position of the one column of this name."""
        candidates = self.candidates(name)
        if not candidates:
            raise InputError(
                f"{self._file}: there is no {name} column among {self.listed}; name it with ",
                Argument("columns", "HEADER[:unit]", key=name),
            )
        if len(candidates) > 1:
            rivals = " and ".join(repr(self.texts[index]) for index in candidates)
            raise InputError(
                f"{self._file}: {rivals} could each be {name}; choose with ",
                Argument("columns", "HEADER", key=name),
            )
        return candidates[0]

    def take(self, name: str) -> int:
        """As `find`, and the column then counts as used."""
        index = self.find(name)
        self.used.add(index)
        return index

    def heading(self, name: str) -> Heading:
        return self.headings[self.take(name)]

    def keep_only_height(self, name: str, height: float) -> None:
        """Take the name from the columns at other heights, provided that each states its own."""
        candidates = self.candidates(name)
        heights = {index: self.headings[index].height for index in candidates}
        if name in self._chosen or None in heights.values():
            return
        for index, own in heights.items():
            if own is not None and abs(own - height) > _SAME_HEIGHT:
                self.change(index, name=None)

    def rename(self, name: str, new: str) -> None:
        self.change(self.take(name), name=new)
        self._chosen = {new if old == name else old: index for old, index in self._chosen.items()}
