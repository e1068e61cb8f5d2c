"""Holds work in this process to a deadline. What runs in a worker is ended with the worker."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from approxcheck.basics.errors import TooLarge

T = TypeVar("T")


class _Alarm(BaseException):
    """Like Ctrl-C, it passes every handler of the work's own."""


def by_deadline(deadline: float, work: Callable[[], T], complaint: str = "") -> T:
    """The work's result, or `TooLarge`. A signal would reach only the main thread, on Unix."""
    if time.monotonic() >= deadline:
        raise TooLarge(complaint)
    thread, once = ctypes.c_ulong(threading.get_ident()), threading.Lock()

    def ring() -> None:
        if once.acquire(blocking=False):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Alarm))

    timer = threading.Timer(min(deadline - time.monotonic(), threading.TIMEOUT_MAX), ring)
    try:
        try:
            timer.start()
            return work()
        finally:
            once.acquire(blocking=False)
            timer.cancel()
            timer.join()
    except _Alarm:
        raise TooLarge(complaint) from None
