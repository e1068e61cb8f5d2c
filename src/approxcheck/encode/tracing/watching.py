"""Watches what foreign code does besides working with its numbers."""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, FrameType
from typing import Any

from approxcheck.encode.tracing.numbers import Trace

Instruction = tuple[CodeType, int, int]  # With its offset and its line.

_UNSTEADY = {
    **dict.fromkeys(("posix.urandom", "posix.getrandom"), "draws at random"),
    **dict.fromkeys(
        ("_thread.start_new_thread", "_thread.start_joinable_thread"), "starts a thread"
    ),
    **dict.fromkeys(("posix.fork", "posix.system", "posix.posix_spawn"), "starts a process"),
    "_posixsubprocess.fork_exec": "starts a process",
}
_UNWATCHED = ("approxcheck.", "contextlib", "fractions", "abc")
_CLOCKS = ("time", "monotonic", "perf_counter", "process_time", "now", "utcnow")


@contextmanager
def watched(trace: Trace) -> Iterator[None]:
    """It sees each call of a built-in function."""

    def see(frame: FrameType, event: str, function: Any) -> None:
        if event == "c_call":
            trace.in_c = function
            if how := _why_unsteady(function):
                trace.distrust(how, frame)
        elif event.startswith("c_"):
            trace.in_c = None

    before = sys.getprofile()
    sys.setprofile(see)
    try:
        yield
    finally:
        sys.setprofile(before)


def _why_unsteady(function: Any) -> str:
    owner, name = getattr(function, "__self__", None), function.__name__
    if issubclass(type(owner), random.Random):
        return "draws at random"
    home = function.__module__ or (owner.__module__ if type(owner) is type else "")
    if home in ("time", "datetime") and name.removesuffix("_ns") in _CLOCKS:
        return "reads the clock"
    return _UNSTEADY.get(f"{home}.{name}", "")


@contextmanager
def covered(instructions: dict[Instruction, None]) -> Iterator[None]:
    """Adds those that run, in their order. This is slow."""

    def see(frame: FrameType, event: str, _: object) -> Any:
        if frame.f_globals.get("__name__", "").startswith(_UNWATCHED):
            return None
        frame.f_trace_opcodes = True
        instructions[frame.f_code, frame.f_lasti, frame.f_lineno] = None
        return see

    before = sys.gettrace()
    sys.settrace(see)
    try:
        yield
    finally:
        sys.settrace(before)
