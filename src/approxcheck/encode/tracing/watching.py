"""Watches what foreign code does besides working with its numbers."""

import dis
import random
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from types import CodeType, FrameType
from typing import Any

from approxcheck.encode.tracing.numbers import Trace
from approxcheck.foreign.state import is_installed

Instruction = tuple[CodeType, int, int]  # With its offset and its line.

_UNSTEADY = {
    **dict.fromkeys(("posix.urandom", "posix.getrandom"), "draws at random"),
    **dict.fromkeys(
        ("_thread.start_new_thread", "_thread.start_joinable_thread"), "starts a thread"
    ),
    **dict.fromkeys(("posix.fork", "posix.system", "posix.posix_spawn"), "starts a process"),
    "_posixsubprocess.fork_exec": "starts a process",
}
_UNWATCHED = ("approxcheck", "contextlib", "fractions", "numbers", "abc")
_CLOCKS = ("time", "monotonic", "counter", "now", "today")  # The ends of their names.


@contextmanager
def watched(trace: Trace, instructions: Counter[Instruction], counts: bool) -> Iterator[None]:
    """It sees each call and each error. If it `counts` instructions too, it is slow."""

    def see_built_in(frame: FrameType, event: str, function: Any) -> None:
        if event == "c_call":
            trace.in_c = function
            if how := _why_unsteady(function):
                trace.distrust(how, frame)
        elif event.startswith("c_"):
            trace.in_c = None

    def see_call(frame: FrameType, *_: object) -> Any:
        if str(frame.f_globals.get("__name__")).partition(".")[0] in _UNWATCHED:
            return None
        if trace.has_numbers and _is_own_and_asks_for_types(frame.f_code):
            trace.distrust("asks for the type of something", frame)
        frame.f_trace_lines, frame.f_trace_opcodes = False, counts
        return see_step

    def see_step(frame: FrameType, event: str, error: Any) -> Any:
        if event == "opcode":
            instructions[frame.f_code, frame.f_lasti, frame.f_lineno] += 1
        elif event == "exception" and error[0] is TypeError and "Traced" in str(error[1]):
            trace.distrust("gives a number to code that takes only ints or floats", frame)
        return see_step

    before = sys.getprofile(), sys.gettrace()
    sys.setprofile(see_built_in)
    sys.settrace(see_call)
    try:
        yield
    finally:
        sys.setprofile(before[0])
        sys.settrace(before[1])


@cache
def _is_own_and_asks_for_types(code: CodeType) -> bool:
    if "type" not in code.co_names or is_installed(code.co_filename):
        return False
    return any(x.opname == "LOAD_GLOBAL" and x.argval == "type" for x in dis.get_instructions(code))


def _why_unsteady(function: Any) -> str:
    owner, name = getattr(function, "__self__", None), function.__name__
    if issubclass(type(owner), random.Random):
        return "draws at random"
    home = function.__module__ or (owner.__module__ if type(owner) is type else "")
    if home in ("time", "datetime") and name.removesuffix("_ns").endswith(_CLOCKS):
        return "reads the clock"
    return _UNSTEADY.get(f"{home}.{name}", "")
