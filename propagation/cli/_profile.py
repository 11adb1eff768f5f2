"""The options that name a profile, and those that turn a sounding into one."""

import os
import re
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from propagation._errors import InputError
from propagation.cli import _arguments as arguments

if TYPE_CHECKING:
    from propagation.studies import ProfileSeries, SoundingModel


def add_profile_arguments(parser: ArgumentParser, required: bool) -> None:
    parser.add_argument(
        "--profile",
        required=required,
        metavar="NAME|FILE",
        help="a name from `propagation models`, a file, or a constant Cn² such as 1e-14",
    )
    add_reading_arguments(parser)


def add_reading_arguments(parser: ArgumentParser) -> None:
    scale = parser.add_mutually_exclusive_group()
    scale.add_argument("--scale-r0", metavar="R0", help="scale it to this r0 at the zenith, 500 nm")
    scale.add_argument("--scale-seeing", metavar="ANGLE", help="or to this seeing, likewise")
    add = parser.add_argument_group("soundings").add_argument
    add("--sounding-model", choices=("hmnsp99", "dewan"), help="the outer scale; default hmnsp99")
    add("--bin-size", metavar="H", help="over which gradients are taken; default 300m")
    add("--elevation", metavar="H", help="of the ground; default: the lowest level")
    add("--surface-profile", metavar="NAME|FILE", help="to use near the ground")
    add("--join-height", metavar="H", help="up to which it is used; default one bin")


def sounding_model_from(options: Namespace) -> "SoundingModel | None":
    from propagation import studies

    given = arguments.given(options, "bin_size", "elevation", "join_height")
    if options.sounding_model:
        given["outer_scale"] = options.sounding_model
    if options.surface_profile:
        given["surface"] = named_series(options.surface_profile).profile
    return studies.SoundingModel(**given) if given else None


def reading_options(options: Namespace) -> dict[str, Any]:
    return {
        "r0": options.scale_r0,
        "seeing": options.scale_seeing,
        "sounding_model": sounding_model_from(options),
        **arguments.table_options_from(options),
    }


def series_from(options: Namespace) -> "ProfileSeries":
    return named_series(options.profile, **reading_options(options))


def named_series(text: str, **reading: Any) -> "ProfileSeries":
    from propagation import io, profiles
    from propagation.studies import ProfileSeries

    if text not in profiles.names() and (text == "-" or os.path.exists(text)):
        return io.read_profile_series(text, **reading)
    profile: profiles.Profile
    if re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?( ?m\W.*)?", text, re.IGNORECASE):
        profile = profiles.Constant(text)
    elif os.sep in text or "." in text:
        raise InputError(f"{text}: no such file")
    else:
        profile = profiles.named(text)
    changes = [reading.get(name) for name in ("r0", "seeing", "sounding_model")]
    if not any(changes):
        return ProfileSeries(profile)
    from propagation.io.loaders import as_series

    return as_series(ProfileSeries(profile), text, *changes)
