"""`lifepool shortcut`: put the window on the desktop or in the Start menu."""

import argparse

from ..shortcuts import PLACES, make_shortcut


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "place", choices=PLACES, help="the desktop, or the Start or applications menu"
    )


def execute(arguments: argparse.Namespace) -> None:
    print(f"Made {make_shortcut(arguments.place)}")
