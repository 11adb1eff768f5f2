"""The one place where each sort of model is listed. It loads nothing heavy until a name is used."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Generic, TypeVar

from propagation._errors import InputError, choose, warn

_Item = TypeVar("_Item")


class _Address(str):
    """Where an item is, as "module:name", until it is first used."""


class Registry(Mapping[str, _Item], Generic[_Item]):
    """Models of one sort, by name: the built-in ones, and those that users and plug-ins add.

    It reads like a dictionary. Add to it with `register`, or from an installed package with an
    entry point in its `group`, which the `propagation` command then finds too.

    Parameters
    ----------
    argument : str
        The argument that takes these names, for messages.
    group : str
        The group of entry points in which installed packages list their own.
    built_in : mapping of str to str
        For each built-in name, the address of its item, as "module:name".
    check : callable
        Takes a name and its item, and raises an `InputError` if the item cannot serve.
    """

    group: str
    """The group of entry points in which installed packages list their own items."""

    def __init__(
        self,
        argument: str,
        group: str,
        built_in: Mapping[str, str],
        check: Callable[[str, object], None],
    ) -> None:
        self._argument, self.group, self._check = argument, group, check
        self._items: dict[str, _Item | _Address] = {
            name: _Address(address) for name, address in built_in.items()
        }
        self._built_in = frozenset(built_in)
        self._searched = False

    def register(self, name: str, item: _Item) -> _Item:
        """Add an item. Saved files refer to it by name, so a built-in one cannot be replaced.

        Parameters
        ----------
        name : str
            The name by which it is chosen. An earlier registration of that name is replaced.
        item : object
            An item of this registry's sort.

        Returns
        -------
        object
            The item.
        """
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"{name!r:.60} is not a name; give text", argument="name")
        self._refuse_built_in(name)
        self._check(name, item)
        self._items[name] = item
        return item

    def unregister(self, name: str) -> None:
        """Remove an item that was added.

        Parameters
        ----------
        name : str
            The name that it was added under.
        """
        self._refuse_built_in(name)
        del self._items[choose("name", name, self)]

    def named(self, name: str) -> _Item:
        """Look an item up, refusing an unknown name with an `InputError` that lists the known ones.

        Parameters
        ----------
        name : str
            The item's name.

        Returns
        -------
        object
            The item.
        """
        return self[choose(self._argument, name, self)]

    def loaded(self, names: Iterable[str]) -> dict[str, _Item]:
        """Load several items. A plug-in that fails to load is left out, with an `InputWarning`.

        Parameters
        ----------
        names : iterable of str
            Such as the registry itself, or its `added`.

        Returns
        -------
        dict
            Each item that loaded, by name.
        """
        items = {}
        for name in names:
            try:
                items[name] = self[name]
            except InputError as error:
                warn(*error.parts)
        return items

    @property
    def at_hand(self) -> list[str]:
        """The names so far, without the search of installed packages, which takes some 40 ms."""
        return list(self._items)

    @property
    def added(self) -> list[str]:
        """The names that are not built in."""
        return [name for name in self if name not in self._built_in]

    def __getitem__(self, name: str) -> _Item:
        if name not in self:
            raise KeyError(name)
        item = self._items[name]
        if isinstance(item, _Address):
            item = self._items[name] = self._load(name, item)
        return item

    def __contains__(self, name: object) -> bool:
        # A built-in name is answered without the search of installed packages, which is slow.
        return name in self._items or name in self._everything()

    def __iter__(self) -> Iterator[str]:
        return iter(list(self._everything()))

    def __len__(self) -> int:
        return len(self._everything())

    def __repr__(self) -> str:
        return f"<Registry: {', '.join(self)}>"

    def _refuse_built_in(self, name: str) -> None:
        if name in self._built_in:
            raise InputError(f"{name!r} is built in, and must stay as it is", argument="name")

    def _everything(self) -> Mapping[str, object]:
        """The items, once those of installed packages have been listed."""
        if not self._searched:
            from importlib.metadata import entry_points

            self._searched = True
            for entry in entry_points(group=self.group):
                if entry.name in self._built_in:
                    warn(f"the plug-in {entry.value} is left out, as {entry.name!r} is built in")
                else:
                    self._items.setdefault(entry.name, _Address(entry.value))
        return self._items

    def _load(self, name: str, address: str) -> _Item:
        from pkgutil import resolve_name

        if name in self._built_in:
            return resolve_name(address)
        try:
            item = resolve_name(address)
        except Exception as error:
            raise InputError(
                f"the plug-in {address}, which gives {name!r}, fails to load ({error!r:.200}); "
                "mend it or uninstall it"
            ) from error
        self._check(name, item)
        return item
