"""What differs between shells and systems: wildcards, pipes, code pages, locks and Ctrl-C."""

import codecs
import errno
import io
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from core import files
from core.commands import run_command
from core.errors import InputError
from core.files import check_outputs
from core.resources import DOCS, README, RESOURCES
from tests.children import ROOT

RUN = ["run", "--example", "target-volatility", "--paths", "20", "--set", "run.years=2"]
SAMPLE = str(RESOURCES / "sample")
RATES = "Age,qx\n65,0.01\n66,0.02\n"
on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows does this")


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text=RATES):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


def test_wildcards_expand_in_order_and_pass_over_excels_lock_files(capsys):
    for name in ("b.csv", "a.csv", "~$a.csv", "c.txt"):
        write(f"data [2024]/{name}")
    assert run_command(["inspect", "data [2024]/*.cs?"]) == 0
    assert re.findall(r"^data \[2024\].(.*)$", capsys.readouterr().out, re.M) == ["a.csv", "b.csv"]


def test_brackets_stand_for_themselves(capsys):
    write("a1.csv")
    assert run_command(["inspect", "a[1].csv"]) == 2
    write("a[1].csv")
    assert run_command(["inspect", "a[1].csv"]) == 0
    assert capsys.readouterr().out.startswith("a[1].csv")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["inspect", "*.txt"], "*.txt: no file matches"),
        (["run", "*.toml"], "*.toml: no file matches"),
        (["members", "*.csv"], "*.csv: matches 2 files"),
        (["inspect", "*.csv", "--csv", "b.csv"], "would be overwritten"),
    ],
)
def test_a_wildcard_that_does_not_fit_is_refused(arguments, words, capsys):
    write("a.csv")
    write("b.csv")
    assert run_command(arguments) == 2
    assert words in capsys.readouterr().err


def test_redirected_output_keeps_its_symbols(monkeypatch):
    write("ä≥σ.csv")
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    assert run_command(["inspect", "ä≥σ.csv"]) == 0
    assert sys.stdout.buffer.getvalue().decode().startswith("ä≥σ.csv")


def test_a_command_runs_with_no_streams(monkeypatch):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert run_command([*RUN, "--csv", "out.csv"]) == 0
    assert Path("out.csv").stat().st_size


class ClosedPipe(io.StringIO):
    def write(self, _):
        raise BrokenPipeError


@pytest.mark.parametrize(
    "arguments",
    [
        [*RUN, "--set", "report.real_terms=true", "--csv", "out.a", "--analyses-csv", "out.b"],
        ["members", "list.csv", "--toml", "out.a"],
        ["history", "index.csv", "--toml", "out.a", "--xlsx", "out.b"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_files_are_written_before_anything_is_printed(arguments, monkeypatch):
    write("list.csv", "Age,Sex,Balance\n65,M,100000\n70,F,200000\n")
    days = (f"{2000 + i // 12}-{i % 12 + 1:02}-28,{100 + i + 5 * (i % 3)}\n" for i in range(120))
    write("index.csv", "Date,Close\n" + "".join(days))
    monkeypatch.setattr(sys, "stdout", ClosedPipe())
    monkeypatch.setattr(sys, "stderr", ClosedPipe())
    assert run_command(arguments) == 141
    assert all(Path(name).stat().st_size for name in arguments if name.startswith("out."))


def test_a_closed_pipe_ends_the_program_quietly():
    write("a.csv")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, ROOT / "main.py", "inspect", "a.csv"]
    ended = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, timeout=120)
    os.close(writer)
    assert (ended.returncode, ended.stderr) == (141, b"")


@pytest.mark.parametrize(
    "arguments", [[*RUN, "--csv"], [*RUN, "--analyses-csv"], ["inspect", "a.csv", "--csv"]]
)
def test_a_csv_has_a_byte_order_mark_only_when_asked(arguments):
    write("a.csv")
    assert run_command([*arguments, "plain"]) == run_command([*arguments, "marked", "--bom"]) == 0
    assert Path("marked").read_bytes() == codecs.BOM_UTF8 + Path("plain").read_bytes()


def deny(*_, **__):
    raise PermissionError(errno.EACCES, "Permission denied")


@pytest.mark.parametrize(
    ("denial", "words"),
    [
        ((Path, "touch", deny), "Permission denied"),
        ((os, "access", lambda *_: False), "read-only"),
        ((Path, "open", deny), "open in Excel"),
    ],
    ids=["folder", "read-only", "locked"],
)
def test_an_output_that_cannot_be_written_is_refused_before_the_work(
    denial, words, monkeypatch, capsys
):
    write("out.csv", "older")
    with monkeypatch.context() as patch:
        patch.setattr("core.commands.inspect.read_populations", pytest.fail)
        patch.setattr(*denial)
        assert run_command(["inspect", SAMPLE, "--csv", "out.csv"]) == 2
    assert words in capsys.readouterr().err
    assert [(path.name, path.read_bytes()) for path in Path().iterdir()] == [("out.csv", b"older")]


@on_windows
def test_a_file_that_another_program_holds_is_refused_until_it_is_closed():
    write("out.xlsx")
    with Path("out.xlsx").open("rb"), pytest.raises(InputError, match="open in Excel"):
        check_outputs([Path("out.xlsx")], [])
    check_outputs([Path("out.xlsx")], [])


def test_new_names_that_differ_by_case_clash_only_where_the_disk_ignores_case(monkeypatch):
    write("trial")
    outputs = [Path("out.csv"), Path("OUT.csv")]
    if not Path("TRIAL").exists():
        check_outputs(outputs, [])
        monkeypatch.setattr(
            Path, "exists", lambda path: path.name.lower() in {p.name for p in Path().iterdir()}
        )
    with pytest.raises(InputError, match="named twice"):
        check_outputs(outputs, [])


@pytest.mark.parametrize("name", ["a:b.csv", "a?.csv", "aux.csv", "COM1", "nul.a.xlsx", "out."])
def test_windows_refuses_the_names_that_it_forbids_or_reserves(name, monkeypatch):
    monkeypatch.setattr(files.sys, "platform", "win32")
    check_outputs([Path("auxiliary.csv"), Path("NUL")], [])
    with pytest.raises(InputError, match=r"Windows .* Use another name"):
        check_outputs([Path.cwd() / f"b{name}" if ":" in name else Path(name)], [])


INTERRUPTED = """
import _thread, signal, sys, threading
import core.engine.runner, main

signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job would ignore it.

def compile_for_ever(*_):
    _thread.interrupt_main()  # Like Ctrl-C on Windows, this wakes no wait.
    threading.Event().wait()

core.engine.runner.BatchRunner._simulate = compile_for_ever
sys.exit(main.main())
"""


def test_ctrl_c_ends_a_run_whose_threads_are_busy():
    command = [sys.executable, "-c", INTERRUPTED, *RUN]
    ended = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stderr) == (130, "lifepool: stopped.\n")


def test_ctrl_c_ends_the_child_compilers(monkeypatch):
    from core.analysis import warm_up

    children = []

    class Interrupt:
        def wait(self, _):
            raise KeyboardInterrupt

    def start(_):
        children.append(subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"]))
        return children[-1]

    monkeypatch.setattr(warm_up, "is_compiled", lambda: False)
    monkeypatch.setattr(warm_up, "_start", start)
    with pytest.raises(KeyboardInterrupt):
        warm_up.warm_up(Interrupt())
    assert children
    assert all(child.wait() != 0 for child in children)


def test_the_manuals_command_lines_suit_bash_powershell_and_cmd():
    text = "\n".join(path.read_text(encoding="utf-8") for path in [README, *DOCS.glob("*.md")])
    lines = re.findall(r"^ *((?:\w+=\S+ )?(?:lifepool|uv|pip|python) .*)$", text, re.M)
    assert len(lines) > 10
    assert not [line for line in lines if re.search(r"&&|[;'#$]|\\$|^\w+=", line)]
