"""A batch of profiles as the columns that differ between its members, and a note of the rest."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields
from typing import Any

import astropy.units as u
import numpy as np

from propagation._errors import InputError
from propagation._spelling import parse_unit, unit_text
from propagation.profiles import Profile, Wind
from propagation.profiles.terms import saved_class, saved_name
from propagation.units import Quantity


def split_profile(profile: Profile, rows: int) -> tuple[dict[str, Any], dict[str, Quantity]]:
    """A description that holds for any rows of the batch, and the columns that it refers to."""
    columns: dict[str, Quantity] = {}

    def describe(value: Any, in_one_member: Any, name: str) -> dict[str, Any]:
        if isinstance(value, Profile | Wind):
            own = {
                field.name: describe(
                    getattr(value, field.name),
                    getattr(in_one_member, field.name),
                    f"{name}_{field.name}",
                )
                for field in fields(value)
                if field.init
            }
            return {"model": _name_of(type(value)), "fields": own}
        if not isinstance(value, u.Quantity):
            return {"plain": value}
        if value.ndim == in_one_member.ndim:
            return {"values": value.value.tolist(), "unit": unit_text(value.unit)}
        columns[name] = u.Quantity(np.broadcast_to(value, (rows, *value.shape[1:]), subok=True))
        return {"column": name}

    return describe(profile, profile.take(0), "profile"), columns


def join_profile(described: Mapping[str, Any], columns: Mapping[str, Quantity]) -> Any:
    """The inverse of `split_profile`, for whichever rows the columns now have."""
    if "plain" in described:
        return described["plain"]
    if "values" in described:
        return u.Quantity(described["values"], parse_unit(described["unit"]))
    if "column" in described:
        if described["column"] not in columns:
            raise InputError(f"the profiles need the column {described['column']}, which is gone")
        return columns[described["column"]]
    model = described["model"]
    own = {name: join_profile(each, columns) for name, each in described["fields"].items()}
    return (saved_class(model) if isinstance(model, str) else model)(**own)


def _name_of(model: type[Profile | Wind]) -> object:
    """A class that is not registered stands for itself, which serves while it stays in memory."""
    with suppress(InputError):
        return saved_name(model)
    return model
