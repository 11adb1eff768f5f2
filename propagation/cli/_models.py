"""The command `models`."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

from propagation._errors import choose
from propagation.cli._catalogue import catalogue

if TYPE_CHECKING:
    from propagation.profiles import Profile


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "kind",
        nargs="?",
        metavar="KIND",
        help=f"{', '.join(catalogue())} or all; "
        "by default, the profiles that need no parameters, and whatever plug-ins add",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")


def run(options: Namespace) -> None:
    from propagation import profiles
    from propagation.cli._report import print_json

    sections = catalogue()
    if options.kind is not None:
        choose("KIND", options.kind, [*sections, "all"])
        chosen = {kind: each for kind, each in sections.items() if options.kind in (kind, "all")}
        if options.json:
            print_json({kind: section.entries() for kind, section in chosen.items()})
        else:
            print("\n\n".join(_listing(each.title, each.entries()) for each in chosen.values()))
        return

    named = {name: profiles.named(name) for name in profiles.names()}
    if options.json:
        print_json({name: _facts(profile) for name, profile in named.items()})
        return
    for name, profile in named.items():
        _print_profile(name, profile)
    print(f"\nWith parameters, from Python or a file: {', '.join(_other_classes(named))}")
    for section in sections.values():
        if added := section.entries(name for name in section.registry.added if name not in named):
            print(f"\n{_listing(f'{section.title} from plug-ins', added)}")


def _print_profile(name: str, profile: "Profile") -> None:
    floor, top = (height.value for height in profile.valid_heights)
    reach = "and up" if top > 1e9 else f"to {top:g} m"
    breaks = ", ".join(f"{height:g}" for height in profile.breakpoints.value)
    print(f"{name}: {profile.description}")
    print(f"  heights      {floor:g} m {reach}. {profile.outside}")
    print(f"  breakpoints  {breaks + ' m' if breaks else 'none'}")
    print(f"  source       {profile.source}")


def _facts(profile: "Profile") -> dict[str, object]:
    return {
        "model": type(profile).__name__,
        "valid_heights_m": [height.value for height in profile.valid_heights],
        "breakpoints_m": profile.breakpoints.value,
        "outside": profile.outside,
        "source": profile.source,
    }


def _other_classes(named: "dict[str, Profile]") -> list[str]:
    """The built-in profiles and winds that are made from parameters, and not by arithmetic."""
    from propagation.profiles import PROFILES, BuftonWind, Scaled, Sum, UniformWind, WindTable

    listed = {*named, *PROFILES.added}
    classes = {PROFILES[name] for name in PROFILES if name not in listed} - {Scaled, Sum}
    return sorted(each.__name__ for each in (*classes, BuftonWind, UniformWind, WindTable))


def _listing(title: str, entries: dict[str, dict[str, str]]) -> str:
    lines = [f"{title}:"]
    for name, facts in entries.items():
        width = max(map(len, facts))
        lines.append(f"  {name}")
        lines += [f"    {fact:<{width}}  {text}" for fact, text in facts.items() if text]
    return "\n".join(lines)
