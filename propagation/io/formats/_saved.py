"""Saved profiles, in ECSV or FITS. docs/formats.md describes the format."""

import json
from dataclasses import fields
from typing import Any

import numpy as np

from propagation import profiles
from propagation._errors import InputError
from propagation.io.formats._versions import check_version
from propagation.io.tables import File, table_suffix, write_table
from propagation.profiles import FromFunction, Layers, Profile, Tabulated
from propagation.profiles._model import Model

FORMAT_VERSION = 1

_COLUMN_NAMES = {"heights": "height", "wind": "wind_speed"}


def write_profile(profile: Profile, file: File) -> None:
    """Save a profile, or a batch of them, as ECSV or FITS; `read_profile` gives it back equal.

    A single `Layers` or `Tabulated` can be saved as CSV too, to ten digits.
    """
    from astropy.table import QTable

    if not isinstance(profile, Profile):
        raise InputError(f"{profile!r:.60} is not a profile", argument="profile")
    by_level = isinstance(profile, Layers | Tabulated)
    if table_suffix(file) == ".csv" and (profile.shape or not by_level):
        raise InputError(f"{file}: CSV holds only a single Layers or Tabulated; use .ecsv or .fits")
    columns: dict[str, Any] = {}
    description = json.dumps(_describe(profile, "", columns, by_level))
    meta = {"format_version": FORMAT_VERSION, "profile": description}
    write_table(QTable(columns or {"model": [type(profile).__name__]}, meta=meta), file)


def _describe(model: Model, prefix: str, columns: dict[str, Any], by_level: bool) -> dict[str, Any]:
    """Put a model's arrays into `columns`, and return where each of its fields went."""
    if isinstance(model, FromFunction) or type(model).__name__ not in vars(profiles)["__all__"]:
        raise InputError(
            "a Python function cannot be saved; save Tabulated(heights, profile(heights)) instead"
        )
    described: dict[str, Any] = {"model": type(model).__name__}
    for field in fields(model):
        name, value = field.name, getattr(model, field.name)
        if isinstance(value, Model):
            described[name] = _describe(value, f"{prefix}{name}_", columns, by_level=False)
        elif not isinstance(value, np.ndarray):
            described[name] = value
        elif by_level:
            column = _COLUMN_NAMES.get(name, name)
            columns[column] = np.moveaxis(value, -1, 0)
            described[name] = {"column": column, "shape": [*value.shape[:-1], -1]}
        else:
            columns[prefix + name] = value[None]
            described[name] = {"column": prefix + name, "shape": list(value.shape)}
    return described


def is_saved_profile(table: Any) -> bool:
    return "format_version" in table.meta and "profile" in table.meta


def read_saved(table: Any, file: str) -> Profile:
    check_version(table.meta["format_version"], FORMAT_VERSION, file)
    try:
        return _rebuild(json.loads(table.meta["profile"]), table)
    except InputError as error:
        raise error.within(file) from None
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{file}: the saved profile is damaged ({error!r:.100})") from None


def _rebuild(described: dict[str, Any], table: Any) -> Any:
    if "column" in described:
        column = table[described["column"]]
        values = np.moveaxis(np.ma.filled(column.data.astype(float), np.nan), 0, -1)
        values = values.reshape(described["shape"])
        return values if column.unit is None else values * column.unit
    name = described.pop("model")
    if name not in vars(profiles)["__all__"] or not issubclass(
        model := getattr(profiles, name), Model
    ):
        raise InputError(f"the model {name!r} is not known; a newer release may have saved it")
    return model(
        **{k: _rebuild(v, table) if isinstance(v, dict) else v for k, v in described.items()}
    )
