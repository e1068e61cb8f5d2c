"""One call of an `@external` function, with what it prints or raises kept in check."""

import builtins
import os
import random
import reprlib
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, TextIO

from approxcheck.basics import board
from approxcheck.basics.errors import UsageError
from approxcheck.core import types as t
from approxcheck.core.nodes import Apply
from approxcheck.core.source import short_path
from approxcheck.data.values import Concrete
from approxcheck.foreign.functions import function_of
from approxcheck.foreign.values import (
    Elements,
    FromPython,
    Misfit,
    ToPython,
    is_close,
    ordinary,
    written,
)

_OURS = str(Path(__file__).parents[1])
_MOST_REPRODUCED, _LONGEST_RESULT = 8, 200


class Call:
    def __init__(self, node: Apply, elements: Elements, arguments: Sequence[Concrete]) -> None:
        self.node, self.elements, self.arguments = node, elements, arguments
        self.function = function_of(node)
        self.result: Concrete = None
        self.problem = ""  # What it raised, or how its result does not fit.
        self.gave = ""  # As Python shows it.
        self.seeded: list[str] = []  # The modules that it has drawn from.
        if not self.function.is_loaded:
            with board.posted(f"loading `{self.function.name}`", is_timed=False), _silence():
                self._load()

    def _load(self) -> None:
        try:
            with _seeds() as drawn:
                self.function.load()
            self.function.drew_while_loading = bool(drawn)
        except (Exception, SystemExit) as error:
            raise UsageError(f"{self.node.span}: {self._raised(error)} while loading.") from None

    def given(self, number: Callable[[Any], Any]) -> dict[str, Any]:
        convert = ToPython(self.elements, self.function.names, number)
        pairs = zip(self.node.arguments, self.arguments, strict=True)
        return {each.name: convert(value, each.type) for each, value in pairs}  # type: ignore[union-attr]

    def text(self, number: Callable[[Any], Any] = ordinary) -> str:
        given = ", ".join(f"{name}={written(x)}" for name, x in self.given(number).items())
        return f"{self.function.name}({given})"

    def make(
        self,
        number: Callable[[Any], Any] = ordinary,
        read: FromPython | None = None,
        around: AbstractContextManager[object] | None = None,
        text: str = "",
    ) -> "Call":
        """`number` gives the form that each number is passed in."""
        function, given = self.function.names[self.function.name], self.given(number)
        self.function.clear_caches()
        with board.posted(text or self.text(number)), _silence(), _seeds() as self.seeded:
            try:
                with around or nullcontext():
                    returned = function(**given)
                self.result = (read or FromPython(self.elements))(returned, self.node.type)
                self.gave = "" if read else repr(returned)[:_LONGEST_RESULT]
            except Misfit as misfit:
                value, type_ = "a part" if read else reprlib.repr(misfit.args[0]), misfit.args[1]
                self.problem = f"its result must be {self.node.type}, but {value} is no {type_}"
            except ModuleNotFoundError as error:
                raise UsageError(f"{self.node.span}: {self._raised(error)}. Install it.") from None
            except BaseException as error:
                if isinstance(error, MemoryError) or board.is_for_the_user(error):
                    raise
                self.problem = self._raised(error) if not read else "it raised an error"
        return self

    def make_plainly(self) -> "Call":
        """A result that is only rounded from the one that fractions give counts as that one."""
        if not self.make().problem and t.REAL in t.parts(self.node.type):
            unrounded = Call(self.node, self.elements, self.arguments).make(Fraction)
            if not unrounded.problem and is_close(self.result, unrounded.result):
                self.result = unrounded.result
        return self

    def _raised(self, error: BaseException) -> str:
        frames = [(x.f_code.co_filename, n) for x, n in traceback.walk_tb(error.__traceback__)]
        what = traceback.format_exception_only(error)[-1].strip().partition("\n")[0][:200]
        return f"it raised {what} at {self.place(frames)}"

    def place(self, frames: Iterable[tuple[str, int]]) -> str:
        """Of frames from the outermost: the spec's last line, and the last line beyond it."""
        lines = [(file, line) for file, line in frames if not file.startswith((_OURS, "<"))]
        own = [each for each in lines if each[0] == str(self.function.path)]
        shown = [
            f"{short_path(file.rpartition('site-packages' + os.sep)[2])}:{line}"
            for file, line in dict.fromkeys([*own[-1:], *lines[-1:]])
        ]
        return ", in ".join(shown) or str(self.node.span)


def reproduction(calls: Sequence[Call]) -> str:
    """A script that makes the last few of these calls."""
    last = list({each.text(): each for each in calls}.items())[-_MOST_REPRODUCED:]
    lines = list(dict.fromkeys(each.function.text for _, each in last))
    for text, call in last:
        lines += (f"import {module}; {module}.seed(0)" for module in call.seeded)
        lines += [f"print({text})" + (f"  # {call.gave}" if call.gave.isprintable() else "")]
    return "\n".join(line.removesuffix("  # ") for line in lines)


@contextmanager
def _seeds() -> Iterator[list[str]]:
    """Each call starts from the same seed, so that a failure can be made again."""
    drawn, numpy = list[str](), sys.modules.get("numpy.random")
    before = random.getstate(), numpy and numpy.get_state()
    random.setstate(_first_state())
    if numpy:
        numpy.seed(0)
    try:
        yield drawn
    finally:
        drawn += ["random"] if random.getstate() != _first_state() else []
        random.setstate(before[0])
        if numpy:
            drawn += ["numpy.random"] if numpy.get_state()[2] != 624 else []  # Its position.
            numpy.set_state(before[1])


@cache
def _first_state() -> Any:
    return random.Random(0).getstate()


@cache
def _nowhere() -> TextIO:
    return open(os.devnull, "w", encoding="utf-8", errors="replace")


def _unless_unseen(*values: Any, _print: Any = print, **options: Any) -> None:
    """`print` would turn a traced number into text that nobody reads."""
    if options.get("file") not in (None, _nowhere()):
        _print(*values, **options)


@contextmanager
def _silence() -> Iterator[None]:
    """C code and child processes write to the descriptors, and not to `sys.stdout`."""
    before = sys.stdout, sys.stderr, builtins.print
    own = [each for each in (sys.__stdout__, sys.__stderr__) if each]

    def flush() -> None:
        for each in own:
            with suppress(OSError, ValueError):
                each.flush()

    flush()
    copies = {number: os.dup(number) for number in (1, 2)}
    sys.stdout = sys.stderr = _nowhere()
    builtins.print = _unless_unseen
    for number in copies:
        os.dup2(_nowhere().fileno(), number)
    try:
        yield
    finally:
        flush()
        sys.stdout, sys.stderr, builtins.print = before
        for number, copy in copies.items():
            os.dup2(copy, number)
            os.close(copy)
