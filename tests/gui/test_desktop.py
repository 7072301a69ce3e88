import codecs
import os
import sys
from pathlib import Path

import pytest
from PySide6.QtGui import QAction, QImageReader

from core.resources import RESOURCES
from gui.fonts import point_to_system_fonts
from tests.studies import example


def trigger(user, text):
    actions = user.window.findChildren(QAction)
    next(each for each in actions if text in each.text().replace("&", "")).trigger()


def test_an_export_checks_its_target_first_and_a_csv_is_marked_for_excel(user, tmp_path):
    user.window.document.replace(example({"run.paths": 20, "run.years": 2}), None)
    user.run()
    user.will_pick(tmp_path / "absent" / "out.csv")
    trigger(user, "as CSV")
    assert not user.window.files.exporter.busy
    assert "folder does not exist" in user.dismiss()
    user.will_pick(tmp_path / "out.csv")
    trigger(user, "as CSV")
    user.wait()
    assert (tmp_path / "out.csv").read_bytes().startswith(codecs.BOM_UTF8 + b"scenario,")


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere it would write to the real menu")
def test_the_file_menu_adds_a_shortcut(user, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    trigger(user, "In the applications menu")
    assert (tmp_path / "applications" / "lifepool.desktop").is_file()


def test_the_windows_icon_has_small_and_large_pictures(qapp):
    reader = QImageReader(str(RESOURCES / "icons" / "lifepool.ico"))
    widths = {reader.read().width() for i in range(reader.imageCount()) if reader.jumpToImage(i)}
    assert widths >= {16, 32, 256}


def test_on_windows_qt_is_told_where_the_fonts_are(monkeypatch):
    monkeypatch.setattr(os, "environ", {"WINDIR": "D:/Windows"})
    monkeypatch.setattr(sys, "platform", "win32")
    point_to_system_fonts()
    assert Path(os.environ["QT_QPA_FONTDIR"]) == Path("D:/Windows/Fonts")
