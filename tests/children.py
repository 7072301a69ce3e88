"""Calling a function in a fresh Python, where Numba reads its settings anew."""

import gc
import os
import pickle
import subprocess
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[1]


def in_child(function, *arguments, **environment):
    """The function must stand at the top level of a module in this checkout."""
    module = ".".join(Path(function.__code__.co_filename).relative_to(ROOT).with_suffix("").parts)
    done = subprocess.run(
        [sys.executable, "-m", "tests.children"],
        input=pickle.dumps((module, function.__name__, arguments)),
        stdout=subprocess.PIPE,
        cwd=ROOT,
        env=os.environ | environment,
        check=True,
    )
    return pickle.loads(done.stdout)


if __name__ == "__main__":
    gc.disable()
    module, name, arguments = pickle.load(sys.stdin.buffer)
    with redirect_stdout(sys.stderr):
        result = getattr(import_module(module), name)(*arguments)
    pickle.dump(result, sys.stdout.buffer)
    gc.freeze()  # Or Python searches for garbage as it ends.
