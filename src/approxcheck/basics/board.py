"""Memory in which a worker says what foreign code it is in. Its parent can read that even after a
crash, or while the code hangs.
"""

import mmap
import os
import struct
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

_LAYOUT = struct.Struct("d1000s")
_own: list["Board"] = []  # A worker has one.


class Board:
    def __init__(self) -> None:
        self._memory = mmap.mmap(-1, _LAYOUT.size)

    def take(self) -> None:
        """The worker calls this once."""
        _own[:] = [self]

    def write(self, text: str, since: float) -> None:
        _LAYOUT.pack_into(self._memory, 0, since, text.encode(errors="replace"))

    def read(self) -> tuple[str, float]:
        """The call in progress, and how many seconds it has taken."""
        since, text = _LAYOUT.unpack_from(self._memory)
        return text.rstrip(b"\0").decode(errors="ignore"), since and time.monotonic() - since


@contextmanager
def posted(text: str, is_timed: bool = True) -> Iterator[None]:
    for board in _own:
        if os.getpgrp() != os.getpid():
            _allow_children()
        board.write(text, time.monotonic() if is_timed else 0)
    try:
        yield
    finally:
        for board in _own:
            board.write("", 0)


def _allow_children() -> None:
    """In a group of its own, the worker can be ended together with all that it starts."""
    os.setpgrp()
    sys.modules["multiprocessing"].current_process().daemon = False


def is_for_the_user(error: BaseException) -> bool:
    """Ctrl-C never reaches a worker, so there only foreign code can raise it."""
    return isinstance(error, KeyboardInterrupt) and not _own
