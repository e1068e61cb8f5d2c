"""One run of a claim's text, from the replay's kind of values and back to them."""

import ast
import collections
import itertools
import warnings
from collections.abc import ItemsView, Iterable, Iterator, KeysView, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.claims import Definition
from approxcheck.core.walk import statements
from approxcheck.cpython import words
from approxcheck.cpython.files import Files, Namespace
from approxcheck.cpython.rewriting import call
from approxcheck.data.scenario import Scenario, State
from approxcheck.data.values import Concrete, Map, Row, Seq, element_names

_STEPS = 20_000
_PROOF = [words.WORDS[name] for name in ("invariant", "decreases", "hint")]
_OWNERS = (
    int,
    set,
    frozenset,
    list,
    tuple,
    dict,
    collections.deque,
    Namespace,
    KeysView,
    ItemsView,
)
_EMPTY: dict[type, Any] = {t.SetType: set, t.DictType: dict}
_LISTS: dict[t.Made, Any] = {t.Made.TUPLE: tuple, t.Made.DEQUE: collections.deque}


class Ending(NamedTuple):
    """How a run has ended. One that an error or a false `requires` ends has no variables."""

    truths: tuple[bool | None, ...]  # Of each `requires` and `ensures`, if that can be worked out.
    variables: State
    error: str = ""


class _Unfit(Exception):
    """The inputs break `requires`."""


def _owner(value: Any) -> Any:
    """No attribute of these leads out of the spec, as one of a generator or a string would."""
    is_record = issubclass(value if type(value) is type else type(value), words.Instance)
    is_class = any(value is each for each in (set, dict, itertools.chain))
    if not (isinstance(value, _OWNERS) or is_record or is_class):
        raise AttributeError("this has no attributes")
    return value


class Text:
    """A claim as CPython reads it."""

    def __init__(self, claim: Definition) -> None:
        self.claim, self._steps = claim, 0
        self._truths: list[bool | None] = []
        self._elements: Mapping[str, Sequence[str]] = {}
        assignments = (x for x in statements(claim.body) if isinstance(x, n.Assign))
        self._ghosts = {each.span.line: each.value.type for each in assignments}
        hooks = {
            "__divisor": words.divisor,
            "__error": ValueError,
            "__exponent": words.exponent,
            "__fraction": Fraction,
            "__frozen": words.frozen,
            "__ghost": lambda line: _EMPTY.get(type(self._ghosts[line]), bool)(),
            "__is_run": lambda function: not any(function is each for each in _PROOF),
            "__locals": locals,
            "__owner": _owner,
            "__stating": self._stating,
            "__step": self._step,
            "__thawed": words.thawed,
            "__walk": self._walk,
        }
        self._files = Files((*claim.sources, claim.module.source), hooks)

    @cached_property
    def _node(self) -> ast.FunctionDef:
        """The claim's function, which returns its variables."""
        node = self._files.opened(self.claim.module.source).definitions[self.claim.function]
        assert isinstance(node, ast.FunctionDef)
        if isinstance(last := node.body[-1], ast.Return):
            node.body[-1] = ast.Expr(ast.Tuple([last.value or ast.Constant(None)], ast.Load()))
        node.body.append(ast.Return(call("__locals")))
        self._files.ghosts[node] = self._ghosts
        return ast.fix_missing_locations(node)

    def run(self, scenario: Scenario, wanted: Mapping[str, t.Type]) -> Ending:
        """Raises `TooLarge` if the run shows nothing."""
        self._steps, self._truths = 0, []
        self._elements = element_names(scenario.sizes, self.claim.sorts)
        self._files.start_again(scenario.sizes)
        try:
            with warnings.catch_warnings(action="ignore"):
                variables = self._call(scenario.inputs)
            found = {x: self._concrete(variables[x], wanted[x]) for x in wanted if x in variables}
        except _Unfit:
            found = {}
        except (TypeError, AttributeError, SyntaxError, RecursionError, SystemError) as error:
            # A spec may do a little that Python forbids, such as putting a list in a set. And
            # CPython 3.11's parser can fail if a garbage collection interrupts it.
            raise TooLarge(f"CPython cannot run this: {error}") from None
        except TooLarge:
            raise
        except Exception as error:
            return Ending(tuple(self._truths), {}, repr(error))
        return Ending(tuple(self._truths), found)

    def _call(self, inputs: State) -> Any:
        function = self._files.opened(self.claim.module.source).function(self._node)
        given = {x: self._python(inputs[x], type_) for x, type_ in self.claim.parameters.items()}
        by_position = [given.pop(each.arg) for each in self._node.args.posonlyargs]
        return function(*by_position, **given)

    @contextmanager
    def _stating(self, function: object) -> Iterator[None]:
        try:
            yield
        except words.Stated as stated:
            self._truths += stated.args
            if function is words.WORDS["requires"] and not stated.args[0]:
                raise _Unfit from None
        except (TooLarge, TypeError):
            if function is not words.WORDS["ensures"]:
                raise
            self._truths.append(None)

    def _step(self, value: Any) -> Any:
        self._steps += 1
        return value if self._steps < _STEPS else words.left_out()

    def _walk(self, xs: Iterable[Any]) -> Iterable[Any]:
        return map(self._step, words.steady(xs))

    def _python(self, value: Concrete, type_: t.Type) -> Any:
        match type_:
            case t.OptionalType(inner) if value is not None:
                return self._python(value, inner)
            case t.SortType(name):
                return self._elements[name].index(value)
            case t.SetType(item, made):
                members = (self._python(each, t.frozen(item)) for each in value)
                return set(members) if made & t.Made.SET else frozenset(members)
            case t.ListType(item, made):
                return _LISTS.get(made, list)(self._python(each, item) for each in value)
            case t.TupleType(types, record):
                parts = tuple(map(self._python, value, types))
                return self._files.record(record.name)(*parts) if record else parts
            case t.DictType(key, inner, made):
                table = {
                    self._python(k, t.frozen(key)): self._python(x, inner) for k, x in value.items()
                }
                return (lambda *x: _looked_up(table, x)) if made & t.Made.FUNCTION else table
        return value

    def _concrete(self, value: Any, type_: t.Type) -> Concrete:
        match type_:
            case t.OptionalType(inner) if value is not None:
                return self._concrete(value, inner)
            case t.SortType(name):
                return self._elements[name][value]
            case t.SetType(item):
                return frozenset(self._concrete(each, item) for each in value)
            case t.ListType(item):
                return Seq(self._concrete(each, item) for each in value)
            case t.TupleType(types, record):
                parts = value if isinstance(value, tuple) else map(vars(value).get, record.fields)  # type: ignore[union-attr]
                return Row.of(record, map(self._concrete, parts, types))
            case t.DictType(key, inner):
                return Map({self._concrete(k, key): self._concrete(value[k], inner) for k in value})
        return value


def _looked_up(table: Mapping[Any, Any], arguments: tuple[Any, ...]) -> Any:
    return table[words.frozen(arguments[0] if len(arguments) == 1 else arguments)]
