"""Which of a file's columns answers to each name."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from propagation._errors import Argument, InputError
from propagation.io.tables._headings import Heading, matching_headings, read_heading, squeeze

_HEADINGS_LISTED = 40
_SAME_HEIGHT = 1e-6
"""Metres."""


class ColumnChoice:
    """A table's headings, with the name that each has by its spelling or by the user's choice."""

    def __init__(
        self, file: str, texts: Sequence[str], units: Sequence[str], names: Collection[str]
    ) -> None:
        self._file = file
        self.texts = [text.strip() for text in texts]
        self.headings = [read_heading(text, names) for text in texts]
        self.used: set[int] = set()
        """The positions of the columns that have been asked for."""
        self._chosen: dict[str, int] = {}
        for index, cell in enumerate(units[: len(texts)]):
            self._take_unit(index, cell)

    def _take_unit(self, index: int, cell: str) -> None:
        """Use the cell of a row of units, unless the heading has a unit of its own."""
        unit = cell.strip().strip("[]")
        if unit and self.headings[index].unit is None:
            in_parentheses = unit.startswith("(") and unit.endswith(")")
            self.set_unit(index, unit[1:-1] if in_parentheses else unit)

    def set_unit(self, index: int, unit: str | None) -> None:
        self.headings[index] = replace(self.headings[index], unit=unit)

    def _set_name(self, index: int, name: str | None) -> None:
        self.headings[index] = replace(self.headings[index], name=name)

    @property
    def listed(self) -> str:
        """The headings, for a message."""
        return ", ".join(map(repr, self.texts[:_HEADINGS_LISTED]))

    def follow(self, name: str, choice: str) -> None:
        """Give `name` to the column that the user chose, as "HEADER" or "HEADER:unit"."""
        before_colon, _, after_colon = choice.rpartition(":")
        # A heading may have a colon of its own, so the whole is tried first.
        for heading, unit in ((choice, None), (before_colon, after_colon)):
            matches = matching_headings(heading, self.texts)
            if len(matches) > 1:
                raise InputError(
                    f"{self._file}: several columns are headed {heading!r}; rename one"
                )
            if matches:
                index = self._chosen[name] = matches[0]
                self._set_name(index, name)
                self.set_unit(index, unit or self.headings[index].unit)
                return
        raise InputError(
            f"{self._file}: ",
            Argument("columns", choice, key=name),
            f" matches none of {self.listed}",
        )

    def candidates(self, name: str) -> list[int]:
        """The column chosen for a name; or those that spell it in full; or any that could be it."""
        if name in self._chosen:
            return [self._chosen[name]]
        possible = [
            index
            for index, heading in enumerate(self.headings)
            if heading.name == name and index not in self._chosen.values()
        ]
        in_full = [
            index for index in possible if squeeze(self.headings[index].label) == squeeze(name)
        ]
        return in_full or possible

    def take(self, name: str) -> int:
        """The position of the one column of this name, which then counts as used."""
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
        self.used.add(candidates[0])
        return candidates[0]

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
                self._set_name(index, None)

    def rename(self, name: str, new: str) -> None:
        self._set_name(self.take(name), new)
        self._chosen = {new if old == name else old: index for old, index in self._chosen.items()}
