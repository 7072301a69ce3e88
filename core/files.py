"""Reading and writing users' files, with failures put in their terms."""

import codecs
import errno
import os
import re
import shutil
import sys
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_FORBIDDEN_ON_WINDOWS = re.compile(r'[<>:"|?*\x00-\x1f]')
_RESERVED_ON_WINDOWS = re.compile(r"(CON|PRN|AUX|NUL|(COM|LPT)[1-9¹²³]) *(\..*)?", re.IGNORECASE)


def is_folder(path: Path) -> bool:
    """A path that cannot be looked at is none, and reading or writing it then says why."""
    try:
        return path.is_dir()
    except OSError:
        return False


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's content, refusing one of more than `limit` bytes without reading it all."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        cause = "it is a folder" if is_folder(path) else error.strerror or error
        raise InputError(
            f"{path}: cannot be read ({cause}). Check the name, and that you may open it."
        ) from error
    if len(content) > limit:
        raise InputError(
            f"{path}: is larger than the limit of {limit // 2**20} MB for this kind of file. "
            "Check that it is the right file."
        )
    return content


def decode_unicode(content: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32 and make every line end a line feed.

    Raises UnicodeDecodeError for anything else, such as a legacy code page.
    """
    encoding = next((name for mark, name in _MARKED_ENCODINGS if content.startswith(mark)), None)
    if encoding is None:
        # Unmarked UTF-16 shows itself by the zero byte beside each Latin letter.
        head = content[:200]
        if head[1::2].count(0) > len(head) / 4:
            encoding = "utf-16-le"
        elif head[0::2].count(0) > len(head) / 4:
            encoding = "utf-16-be"
    return content.decode(encoding or "utf-8-sig").replace("\r\n", "\n").replace("\r", "\n")


def _is_same(one: Path, other: Path) -> bool:
    """Names that differ may be one file: by a link, or where letter case does not count."""
    try:
        return one.samefile(other)
    except OSError:
        names = os.path.realpath(one), os.path.realpath(other)
    if names[0] == names[1]:
        return True
    return names[0].lower() == names[1].lower() and _ignores_case(*map(Path, names))


def _ignores_case(one: Path, other: Path) -> bool:
    """Try it, since that depends on the disk as well as on the system."""
    with suppress(OSError), _trial_file(one) as trial:
        return other.with_name(trial.name.upper()).exists()
    return False


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".lifepool-{uuid.uuid4().hex[:12]}.tmp")


@contextmanager
def _trial_file(beside: Path) -> Iterator[Path]:
    trial = _scratch_beside(beside)
    trial.touch(exist_ok=False)
    try:
        yield trial
    finally:
        with suppress(OSError):
            trial.unlink()


def _check_windows_name(path: Path) -> None:
    if found := _FORBIDDEN_ON_WINDOWS.search(path.name):
        cause = f"allows no {found[0]!r} in a file's name"
    elif path.name.endswith((".", " ")):
        cause = "drops a dot or a space from the end of a name"
    elif (found := _RESERVED_ON_WINDOWS.fullmatch(path.name)) and not _is_device(path):
        cause = f"keeps the name {found[1]} for a device"
    else:
        return
    raise InputError(f"{path}: Windows {cause}. Use another name.")


def _is_device(path: Path) -> bool:
    """A pipe or a device, such as /dev/stdout or NUL, is written to and never replaced."""
    if sys.platform == "win32" and _RESERVED_ON_WINDOWS.fullmatch(path.name):
        return str(path).upper() in ("NUL", "CON")
    return path.exists() and not path.is_file()


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"{path}: cannot be written ({error.strerror or error}). Any older file there is "
        "unchanged. Close it in other programs, or choose another place."
    )


def _check_not_read_only(target: Path) -> None:
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")  # A move would not notice.


def _try_writing(path: Path) -> None:
    """Raise what `replacing` would, without changing the file."""
    if _is_device(path):
        return
    target = path.resolve()
    _check_not_read_only(target)
    if target.exists():
        try:
            target.open("rb+").close()
            if sys.platform == "win32":
                target.rename(target)  # A program that only reads it still prevents a move.
        except PermissionError as error:
            raise PermissionError(error.errno, "it may be open in Excel or elsewhere") from error
    with _trial_file(target):
        pass


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse, before any long work, outputs that cannot be written or would replace an input."""
    taken = list(filter(None, inputs))
    for path in filter(None, outputs):
        if sys.platform == "win32" and not is_folder(path):
            _check_windows_name(path)
        if any(_is_same(path, other) for other in taken):
            raise InputError(f"{path}: is named twice, and would be overwritten. Use another name.")
        if is_folder(path):
            raise InputError(f"{path}: is a folder. Name a file to write.")
        if not is_folder(path.parent):
            raise InputError(f"{path}: its folder does not exist. Create it, or choose another.")
        try:
            _try_writing(path)
        except OSError as error:
            raise _unwritable(path, error) from error
        taken.append(path)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch file that takes the place of `path` only once it is written whole."""
    scratch = None
    try:
        if _is_device(path):
            yield path
            return
        target = path.resolve()
        _check_not_read_only(target)
        scratch = _scratch_beside(target)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        if scratch is not None:
            with suppress(OSError):
                scratch.unlink()


def text_encoding(bom: bool) -> str:
    """Without a byte-order mark, Excel reads a CSV file in the local code page."""
    return "utf-8-sig" if bom else "utf-8"


def write_text(path: Path, text: str, bom: bool = False) -> None:
    """Write UTF-8 text, leaving any older file whole if that fails."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding=text_encoding(bom), newline="")


def csv_text(text: str) -> str:
    """Guard a user's text for a CSV cell, so that no spreadsheet takes it for a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
