"""A shortcut as a .lnk file, made by the shell's own IShellLink."""

import ctypes
import subprocess
import sys
import uuid
from contextlib import ExitStack
from pathlib import Path

from ..errors import InputError
from ..files import replacing

assert sys.platform == "win32"

# Asked of the shell, since OneDrive and group policies move these folders.
_FOLDER_IDS = {"desktop": 0x10, "menu": 0x02}
_CREATE_FOLDER, _MAX_PATH, _IN_PROCESS = 0x8000, 260, 1
_SHELL_LINK, _ISHELL_LINK, _IPERSIST_FILE = "00021401", "000214F9", "0000010B"
# Places in the interfaces' tables of methods.
_QUERY, _RELEASE, _SAVE = 0, 2, 6
_SET_DESCRIPTION, _SET_FOLDER, _SET_ARGUMENTS, _SET_ICON, _SET_PATH = 7, 9, 11, 17, 20


def _shell_folder(place: str) -> Path:
    folder = ctypes.create_unicode_buffer(_MAX_PATH)
    wanted = _FOLDER_IDS[place] | _CREATE_FOLDER
    if ctypes.windll.shell32.SHGetFolderPathW(None, wanted, None, 0, folder):
        raise InputError(f"Windows has no {place} folder for you. Try the other place.")
    return Path(folder.value)


def write_link(place: str, arguments: list[str], icon: Path, description: str) -> Path:
    path = _shell_folder(place) / "Lifepool.lnk"
    without_console = Path(sys.executable).with_name("pythonw.exe")
    link, file = ctypes.c_void_p(), ctypes.c_void_p()
    with replacing(path) as scratch, ExitStack() as stack:
        if ctypes.windll.ole32.CoInitialize(None) >= 0:
            stack.callback(ctypes.windll.ole32.CoUninitialize)
        ctypes.oledll.ole32.CoCreateInstance(
            _guid(_SHELL_LINK), None, _IN_PROCESS, _guid(_ISHELL_LINK), ctypes.byref(link)
        )
        stack.callback(_call, link, _RELEASE)
        _call(link, _SET_PATH, str(without_console) if without_console.exists() else sys.executable)
        _call(link, _SET_ARGUMENTS, subprocess.list2cmdline(arguments))
        _call(link, _SET_FOLDER, str(Path.home()))
        _call(link, _SET_DESCRIPTION, description)
        _call(link, _SET_ICON, str(icon), 0)
        _call(link, _QUERY, _guid(_IPERSIST_FILE), ctypes.byref(file))
        stack.callback(_call, file, _RELEASE)
        _call(file, _SAVE, str(scratch), 0)
    return path


def _guid(start: str) -> bytes:
    return uuid.UUID(f"{start}-0000-0000-C000-000000000046").bytes_le


def _call(interface: ctypes.c_void_p, method: int, *arguments: object) -> None:
    """Call a COM method. A failure raises OSError."""
    table = ctypes.cast(interface, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
    kinds = [ctypes.c_int if isinstance(each, int) else ctypes.c_void_p for each in arguments]
    function = ctypes.WINFUNCTYPE(ctypes.HRESULT, ctypes.c_void_p, *kinds)(table[method])
    function(interface, *arguments)
