import os
import shutil
import threading
from typing import NamedTuple

import numpy as np
import pytest
from numba.core.caching import FunctionCache

from core.analysis import warm_up
from core.analysis.illustration import illustrate
from core.analysis.simulation import simulate
from core.analysis.warm_up import load_kernels
from core.compiled import jit
from core.compiled.tape import Stage, Tape
from core.engine.markets.growth import add_known_growth
from core.errors import Cancelled
from core.study.storage.examples import example_names
from tests.children import ROOT, in_child
from tests.studies import example, lognormal


class Inner(NamedTuple):
    single: np.float32
    table: np.ndarray


class Mixed(NamedTuple):
    first: np.float32
    whole: int
    inner: Inner
    pair: tuple
    last: np.float32
    out: np.ndarray


@Stage
def read_back(pointer, period):
    first, whole, (single, table), pair, last, out = pointer[0]
    out[0], out[1], out[2], out[3] = first, whole, single, table[1, 2]
    out[4], out[5], out[6], out[7] = table.size, pair[1], last, period


def test_a_stage_finds_its_state_as_it_was_given():
    strided, out, tape = np.arange(24, dtype=np.int32).reshape(4, 6)[1::2, ::2], np.zeros(8), Tape()
    single = np.float32
    tape.add(
        read_back, Mixed(single(1.5), -7, Inner(single(2.5), strided), (0.1, 0.2), single(3.5), out)
    )
    tape.play(3, 4)
    assert out.tolist() == [1.5, -7, 2.5, 22, 6, 0.2, 3.5, 3]


def forms_missed_by_the_warm_up():
    load_kernels()
    compiled = []
    load = FunctionCache.load_overload  # Numba looks here first, for each form that it lacks.
    FunctionCache.load_overload = lambda own, *form: compiled.append(repr(own)) or load(own, *form)
    variations = (
        {},
        {"scheme.sharing": "overlay", "scheme.reviews_per_year": None}
        | {"run.risk_sources": True, "run.compare_sharing": True},
        {"market": lognormal(), "scheme.deaths": "expected"},
    )
    for name in example_names():
        for settings in variations:
            brief = {"run.paths": 1, "scenarios": []}
            plain = example({}, name)
            if plain.insurer is None and not (plain.has_options and "scheme.sharing" in settings):
                simulate(example(brief | settings | {"run.years": 2}, name))
        simulate(example(brief | {"run.longevity_volatility": 0.1}, name))
    illustrate(example({"run.paths": 1}, "retail-pool"))
    return compiled


def test_after_the_warm_up_the_examples_compile_nothing():
    assert in_child(forms_missed_by_the_warm_up) == []


def test_the_cache_moves_when_a_constant_of_the_engine_changes(tmp_path, monkeypatch):
    core = shutil.copytree(ROOT / "core", tmp_path / "core", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(jit, "__file__", str(core / "compiled" / "jit.py"))
    folders = [jit.cache_folder.__wrapped__()]
    for name in ("report/tidy.py", "engine/streams.py", "mortality/basis.py", "sharing/group.py"):
        (core / name).write_bytes((core / name).read_bytes() + b"\n")
        folders.append(jit.cache_folder.__wrapped__())
    assert folders[0] == folders[1]
    assert len(set(folders)) == 4


def test_stopping_the_first_compile_ends_its_processes(monkeypatch):
    children, stop = [], threading.Event()
    start = warm_up._start
    monkeypatch.setattr(warm_up, "is_compiled", lambda: False)
    monkeypatch.setattr(
        warm_up, "_start", lambda call: children.append(start(call)) or children[-1]
    )
    stop.set()
    with pytest.raises(Cancelled):
        warm_up.warm_up(stop)
    assert children
    assert all(child.poll() not in (None, 0) for child in children)


def cached_by_a_stage():
    tape = Tape()
    add_known_growth(np.ones(1), tape)
    tape.play(0, 1)
    return [*ROOT.glob("core/**/*.nbi"), *jit.cache_folder().glob("**/*.nbi")]


def test_with_no_cache_folder_nothing_is_cached_where_an_upgrade_would_find_it(tmp_path):
    (tmp_path / "file").touch()
    assert in_child(cached_by_a_stage, NUMBA_CACHE_DIR=str(tmp_path / "file" / "cache")) == []
    assert len(in_child(cached_by_a_stage, NUMBA_CACHE_DIR=str(tmp_path / "cache"))) == 2


def test_a_cache_too_deep_for_windows_paths_is_not_used(tmp_path, monkeypatch):
    real_open, deep = os.open, tmp_path / ("d" * max(1, 150 - len(str(tmp_path))))

    def open_short_paths(path, *arguments, **keywords):
        if len(str(path)) >= 260:
            raise FileNotFoundError(path)
        return real_open(path, *arguments, **keywords)

    monkeypatch.setattr(os, "open", open_short_paths)
    monkeypatch.setattr(jit, "cache_folder", lambda: deep)
    assert not jit.can_cache.__wrapped__()
