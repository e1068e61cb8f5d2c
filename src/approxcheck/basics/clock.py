"""Holds work in this process to a deadline. What runs in a worker is ended with the worker."""

import ctypes
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from approxcheck.basics.errors import TooLarge

T = TypeVar("T")

_SECONDS_BETWEEN_ALARMS = 1.0


class _Alarm(BaseException):
    """Like Ctrl-C, it passes every handler of the work's own."""


def by_deadline(deadline: float, work: Callable[[], T], complaint: str = "") -> T:
    """The work's result, or `TooLarge`. A signal would reach only the main thread, on Unix."""
    if time.monotonic() >= deadline:
        raise TooLarge(complaint)
    thread, ringing, is_over = (
        ctypes.c_ulong(threading.get_ident()),
        threading.Lock(),
        threading.Event(),
    )

    def ring() -> None:
        """Again and again, since a finalizer swallows an alarm that strikes it."""
        pause = min(deadline - time.monotonic(), threading.TIMEOUT_MAX)
        while not is_over.wait(pause) and ringing.acquire(blocking=False):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(_Alarm))
            ringing.release()
            pause = _SECONDS_BETWEEN_ALARMS

    timer = threading.Thread(target=ring, daemon=True)
    try:
        try:
            timer.start()
            return work()
        finally:
            ringing.acquire()
            is_over.set()
            timer.join()
    except _Alarm:
        is_over.set()
        raise TooLarge(complaint) from None
