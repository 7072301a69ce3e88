"""Lifepool. With a command, run it; otherwise open the window."""

import sys
from pathlib import Path


def main() -> int:
    # An installed wheel nests `core` and `gui` beside this file, inside one package.
    folder = str(Path(__file__).resolve().parent)
    if sys.path[0] != folder:
        sys.path.insert(0, folder)
    from core.commands import COMMANDS, run_command

    arguments = sys.argv[1:]
    if len(arguments) > 1 or any(word in COMMANDS or word.startswith("-") for word in arguments):
        return run_command(arguments)

    from gui.launch import launch

    return launch(Path(arguments[0]) if arguments else None)


if __name__ == "__main__":
    sys.exit(main())
