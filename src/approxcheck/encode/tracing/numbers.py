"""A number that has a value, and a term that says how it came from the inputs.

The invariant: all that code can learn of such a number is either noted as a condition of the trace,
or ends the trace with a doubt.
"""

import fractions
import math
import numbers
import operator
import sys
import threading
from collections.abc import Callable
from fractions import Fraction
from types import FrameType
from typing import Any, NoReturn

from approxcheck.foreign.values import exact
from approxcheck.logic.arithmetic import ONE, ZERO, add, number, subtract
from approxcheck.logic.comparison import at_most, equal, less
from approxcheck.logic.products import divide, floor, multiply
from approxcheck.logic.terms import Number, Term

_HIGHEST_POWER, _LARGEST_INDEX = 8, 24
_NO_NUMBER = object()


class Trace:
    def __init__(self) -> None:
        self.answers: dict[Term, bool] = {}  # To each question, in turn.
        self.doubt, self.frames = "", list[tuple[str, int]]()
        self.thread = threading.get_ident()
        self.has_numbers = False
        self.would_round = False  # No float holds some number of this call.
        self.most_questions = math.inf
        self.in_c: object = None  # The built-in function that is running.

    def note(self, question: Term, answer: bool) -> bool:
        if question.mask:
            self.answers.setdefault(question, answer)
        if len(self.answers) > self.most_questions:
            self.leave("compares numbers more often than the bounds seem to limit")
        return answer

    def distrust(self, how: str, frame: FrameType | None = None) -> None:
        if not self.doubt:
            self.doubt, frame = how, frame or sys._getframe()
            while frame:
                self.frames[:0], frame = [(frame.f_code.co_filename, frame.f_lineno)], frame.f_back

    def leave(self, how: str) -> NoReturn:
        """The doubt stays even if the code catches the error."""
        self.distrust(how)
        raise TypeError(f"the code {how}")


_latest: list[Trace] = []


def new_trace() -> Trace:
    _latest[:] = [Trace()]
    return _latest[0]


def _leaves(how: str) -> Callable[..., NoReturn]:
    return lambda *_, **__: _latest[0].leave(how)


def _operator(work: Callable[["Traced", "Traced"], Any], infinite: Any, swaps: bool = False) -> Any:
    """`infinite` is the operation on floats, if the value does not matter beside an infinity."""

    def method(self: "Traced", other: Any, modulus: Any = None) -> Any:
        profiler, tracer = sys.getprofile(), sys.gettrace()
        sys.setprofile(None)  # Our own work needs no watching, which would slow it.
        sys.settrace(None)
        try:
            self.require_current()
            if modulus is not None:
                self.traced_in.leave("takes a power with a modulus")
            if type(other) is not Traced and isinstance(other, float) and not math.isfinite(other):
                if not infinite or math.isnan(other):
                    self.traced_in.leave("multiplies or divides with an infinity")
                return infinite(other, 0.0) if swaps else infinite(0.0, other)
            if (operand := self.as_traced(other)) is _NO_NUMBER:
                return NotImplemented
            return work(operand, self) if swaps else work(self, operand)
        finally:
            sys.setprofile(profiler)
            sys.settrace(tracer)

    return method


def _arithmetic(work: Callable[["Traced", "Traced"], Any], infinite: Any = None) -> tuple[Any, Any]:
    return _operator(work, infinite), _operator(work, infinite, swaps=True)


def _plainly(of_terms: Callable[[Term, Term], Term], of_values: Any) -> Any:
    return lambda a, b: Traced(
        a.traced_in,
        of_terms(a.traced_term, b.traced_term),
        of_values(a.traced_value, b.traced_value),
    )


def _comparison(of_terms: Callable[[Term, Term], Term], of_values: Any) -> tuple[Any, Any]:
    def compare(a: "Traced", b: "Traced") -> bool:
        return a.traced_in.note(
            of_terms(a.traced_term, b.traced_term), of_values(a.traced_value, b.traced_value)
        )

    return _arithmetic(compare, of_values)


def _quotient(a: "Traced", b: "Traced") -> "Traced":
    if not b:
        raise ZeroDivisionError("division by zero")
    return Traced(
        a.traced_in, divide(a.traced_term, b.traced_term), Fraction(a.traced_value) / b.traced_value
    )


def _power(base: "Traced", exponent: "Traced") -> Any:
    if abs(times := exponent.__index__()) > _HIGHEST_POWER:
        base.traced_in.leave("raises a number to a high power")
    product = math.prod([base] * abs(times), start=Traced(base.traced_in, ONE, 1))
    return product if times >= 0 else 1 / product


class Traced:
    """Its fields have names that no other code is likely to ask a number for."""

    __slots__ = ("traced_term", "traced_in", "traced_value")

    def __init__(self, trace: Trace, term: Term, value: Number) -> None:
        self.traced_in, self.traced_term, self.traced_value = trace, term, value
        trace.has_numbers = True
        trace.would_round |= not -(2**53) < value < 2**53 or value != float(value)

    def require_current(self) -> None:
        if self.traced_in is not _latest[0]:
            _latest[0].leave("uses a number from an earlier call")
        if self.traced_in.thread != threading.get_ident():
            self.traced_in.leave("uses a number in another thread")

    def as_traced(self, other: Any) -> Any:
        if type(other) is Traced:
            other.require_current()
            return other
        if not isinstance(other, int | float | Fraction):
            if isinstance(other, numbers.Number):
                self.traced_in.leave(f"mixes a number with a {type(other).__name__}")
            return _NO_NUMBER
        return Traced(self.traced_in, number(value := exact(other)), value)

    __add__, __radd__ = _arithmetic(_plainly(add, operator.add), operator.add)
    __sub__, __rsub__ = _arithmetic(_plainly(subtract, operator.sub), operator.sub)
    __mul__, __rmul__ = _arithmetic(_plainly(multiply, operator.mul))
    __truediv__, __rtruediv__ = _arithmetic(_quotient)
    __floordiv__, __rfloordiv__ = _arithmetic(lambda a, b: math.floor(a / b))
    __mod__, __rmod__ = _arithmetic(lambda a, b: a - b * (a // b))
    __divmod__, __rdivmod__ = _arithmetic(lambda a, b: (a // b, a % b))
    __pow__, __rpow__ = _arithmetic(_power)
    __lt__, __gt__ = _comparison(less, operator.lt)
    __le__, __ge__ = _comparison(at_most, operator.le)
    __eq__, _ = _comparison(equal, operator.eq)

    def __bool__(self) -> bool:
        self.require_current()
        return not self.traced_in.note(equal(self.traced_term, ZERO), self.traced_value == 0)

    def __neg__(self) -> Any:
        return 0 - self

    def __pos__(self) -> Any:
        return self

    def __abs__(self) -> Any:
        return -self if self < 0 else self

    def __floor__(self) -> Any:
        return Traced(self.traced_in, floor(self.traced_term), math.floor(self.traced_value))

    def __ceil__(self) -> Any:
        return -math.floor(-self)

    def __index__(self) -> int:
        """It asks for each small value in turn."""
        if not self.traced_term.integral:
            self.traced_in.leave("turns a number into an integer")
        for each in sorted(range(-_LARGEST_INDEX, _LARGEST_INDEX + 1), key=abs):
            if self == each:
                return each
        self.traced_in.leave("uses an integer that the bounds do not limit as an index or a count")

    __int__ = __trunc__ = __index__

    def __float__(self) -> float:
        if self.traced_in.in_c not in (math.isnan, math.isinf, math.isfinite):
            self.traced_in.leave("turns a number into a float")
        return 0.0  # These have the same answer for every real number.

    def __deepcopy__(self, _: object = None) -> "Traced":
        return self

    __copy__ = __deepcopy__

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` asks for this. A fraction's operators do no more than give way."""
        frame: Any = sys._getframe(1)
        frame = frame.f_back if frame.f_code.co_name == "__instancecheck__" else frame
        if frame.f_code.co_filename != fractions.__file__ or frame.f_code.co_name == "__new__":
            _latest[0].distrust("asks for the type of a number")
        return Traced

    def __getattr__(self, name: str) -> NoReturn:
        is_numpy = name.startswith("__array")
        _latest[0].leave("gives a number to numpy" if is_numpy else f"reads `{name}` of a number")

    __hash__ = _leaves("hashes a number, as a set or a cache does")
    __repr__ = __str__ = __format__ = __reduce_ex__ = _leaves("turns a number into text")
    __array__ = __array_ufunc__ = _leaves("gives a number to numpy")
    __round__ = _leaves("rounds a number")
    __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = __invert__ = _leaves("reads bits")
    __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = __and__
