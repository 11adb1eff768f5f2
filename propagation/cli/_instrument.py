"""The option that chooses a scintillation instrument."""

from argparse import ArgumentParser


def add_instrument_argument(parser: ArgumentParser) -> None:
    from propagation.io import INSTRUMENTS

    names = ", ".join(INSTRUMENTS.at_hand).replace("%", "%%")  # argparse formats its help with %
    parser.add_argument(
        "--instrument",
        required=True,
        metavar="NAME|FILE",
        help=f"{names} or a TOML file",
    )
