import gc
import threading

import pytest
from PySide6.QtCore import QEvent, QThread
from PySide6.QtWidgets import QApplication

from core.analysis.warm_up import load_kernels
from gui.memory import Memory
from gui.theme import apply_theme
from gui.window import MainWindow
from tests.gui.user import User


@pytest.fixture(scope="session")
def application(qapp):
    apply_theme(qapp)
    load_kernels()
    return qapp


@pytest.fixture
def user(application, qtbot, monkeypatch, tmp_path):
    """Someone in front of a new window. A thread or window left behind fails the test."""
    gc.disable()  # As in the app, garbage is collected on the GUI thread only.
    threads = threading.active_count()
    window = MainWindow(Memory(tmp_path / "state"))
    window.resize(1280, 720)
    window.show()
    person = User(window, qtbot, monkeypatch)
    yield person
    person.close()
    assert not [thread for thread in window.findChildren(QThread) if thread.isRunning()]
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]
    window.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()
    real = [thread for thread in threading.enumerate() if not thread.name.startswith("Dummy")]
    assert len(real) <= threads
