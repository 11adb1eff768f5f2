"""List the built-in profiles, with their valid heights and sources."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from propagation.profiles import Profile


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object instead")


def run(options: Namespace) -> None:
    from propagation import profiles
    from propagation.cli._report import print_json

    models = {name: profiles.named(name) for name in profiles.names()}
    if options.json:
        print_json({name: _facts(model) for name, model in models.items()})
        return
    for name, model in models.items():
        floor, top = (height.value for height in model.valid_heights)
        breaks = ", ".join(f"{height:g}" for height in model.breakpoints.value)
        print(f"{name}: {model!r}")
        reach = "and up" if top > 1e9 else f"to {top:g} m"
        print(f"  heights      {floor:g} m {reach}. {model.outside}")
        print(f"  breakpoints  {breaks + ' m' if breaks else 'none'}")
        print(f"  source       {model.source}")
    others = [
        name
        for name in vars(profiles)["__all__"]
        if name[0].isupper()
        and name not in ("Profile", "Wind", "Sum", "Scaled")
        and name not in (type(model).__name__ for model in models.values())
    ]
    print(f"\nWith parameters, from Python or a file: {', '.join(others)}")


def _facts(model: "Profile") -> dict[str, object]:
    return {
        "model": type(model).__name__,
        "valid_heights_m": [height.value for height in model.valid_heights],
        "breakpoints_m": model.breakpoints.value,
        "outside": model.outside,
        "source": model.source,
    }
