"""Reading users' text files in whatever form they were saved, and writing ours whole."""

import codecs
import io
import os
import tokenize
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from approxcheck.basics.errors import UsageError

_BLOCK = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@contextmanager
def reading(path: Path | str) -> Iterator[None]:
    """Turns the system's refusal of a file, or of anything in a folder, into our own error."""
    try:
        yield
    except OSError as error:
        raise UsageError(f"{error.filename or path}: cannot read it: {error.strerror}.") from None


def read_text(path: Path, max_bytes: int, *, coding_line: bool = False) -> str:
    """The file's text with Unix line ends, decoded as its mark or coding line says."""
    with reading(path), path.open("rb") as file:
        blocks = iter(lambda: file.read(_BLOCK), b"")  # One read would reserve the whole limit.
        data = b"".join(islice(blocks, max_bytes // _BLOCK + 1))
    if len(data) > max_bytes:
        raise UsageError(f"{path}: the file is larger than the limit of {max_bytes:,} bytes.")
    encoding = _encoding(path, data, coding_line)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise UsageError(
            f"{path}:{line}: byte 0x{data[error.start]:02x} is not valid {encoding}. "
            "Save the file as UTF-8."
        ) from None
    except (LookupError, UnicodeError):
        raise UsageError(f"{path}:1: `{encoding}` is not a text encoding. Use UTF-8.") from None
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(path: Path, data: bytes, coding_line: bool) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) >= 2 and data[:2].count(0) == 1:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    if not coding_line:
        return "utf-8"
    ascii_head = data[:1000].decode("ascii", "ignore").encode()
    try:
        return tokenize.detect_encoding(io.BytesIO(ascii_head).readline)[0]
    except SyntaxError as error:
        raise UsageError(f"{path}:1: {error.msg}. Save the file as UTF-8.") from None


def is_same_file(one: Path, other: Path) -> bool:
    """Whether both lead to one file, which need not exist yet. A device or a pipe is none."""
    if os.path.exists(one) and not os.path.isfile(one):
        return False
    first, second = os.path.realpath(one), os.path.realpath(other)
    try:
        return os.path.samefile(first, second)
    except OSError:
        return first == second


def write_text(path: Path, text: str) -> None:
    """Replace the file in one step, so that an interruption leaves the old one whole."""
    try:
        if path.exists() and not path.is_file():  # A device or a pipe cannot be replaced.
            path.write_text(text, encoding="utf-8")
            return
        target = Path(os.path.realpath(path))
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
        try:
            with draft.open("w", encoding="utf-8", newline="\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise UsageError(f"{path}: cannot write it: {error.strerror}.") from None
