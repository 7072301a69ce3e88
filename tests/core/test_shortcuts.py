import configparser
import shlex
import sys
from pathlib import Path

import pytest

from core.commands import run_command
from tests.children import ROOT


@pytest.mark.skipif(sys.platform != "linux", reason="a desktop entry is for Linux")
@pytest.mark.parametrize(("place", "folder"), [("desktop", "Desktop"), ("menu", "applications")])
def test_a_desktop_entry_starts_this_copy_with_its_icon(place, folder, tmp_path, monkeypatch):
    (tmp_path / "Desktop").mkdir()
    monkeypatch.setattr("platformdirs.user_desktop_path", lambda: tmp_path / "Desktop")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "executable", "/my tools/100%/python")
    assert run_command(["shortcut", place]) == 0
    parser = configparser.ConfigParser(interpolation=None)
    parser.read(tmp_path / folder / "lifepool.desktop", encoding="utf-8")
    entry = parser["Desktop Entry"]
    assert shlex.split(entry["Exec"]) == ["/my tools/100%%/python", str(ROOT / "main.py"), "%f"]
    assert Path(entry["Icon"]).is_file()


@pytest.mark.skipif(sys.platform != "win32", reason="only Windows writes links")
def test_a_link_starts_this_copy_with_its_icon_and_no_console(tmp_path, monkeypatch):
    monkeypatch.setattr("core.shortcuts.windows._shell_folder", lambda _: tmp_path)
    assert run_command(["shortcut", "desktop"]) == 0
    link = (tmp_path / "Lifepool.lnk").read_bytes()
    assert b"pythonw.exe" in link
    assert str(ROOT / "main.py").encode("utf-16-le") in link
    assert "lifepool.ico".encode("utf-16-le") in link


def test_elsewhere_it_says_what_a_shortcut_should_run(monkeypatch, capsys):
    monkeypatch.setattr(sys, "platform", "darwin")
    assert run_command(["shortcut", "desktop"]) == 2
    assert str(ROOT / "main.py") in capsys.readouterr().err
