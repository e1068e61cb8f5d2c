"""Instances of the lemmas in `library/facts.py`."""

from functools import cache, lru_cache
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from approxcheck.core.nodes import Helper
from approxcheck.language.declarations.loader import load_spec
from approxcheck.language.expressions.citations import as_helper
from approxcheck.prove.formulas.algebra import (
    set_,
    tuple_,
)
from approxcheck.prove.formulas.finiteness import is_finite_throughout
from approxcheck.prove.formulas.terms import BOOL, TRUE, Sort, Term, fits, variable
from approxcheck.prove.translate.context import Env, Value
from approxcheck.prove.translate.statements import Runner
from approxcheck.prove.translate.streams import Strand, Stream
from approxcheck.prove.translate.values import dict_, sort_of

LIBRARY = Path(__file__).parent / "library" / "facts.py"


class Weighted(NamedTuple):
    """A factor times the sum of a map over a set."""

    factor: Term
    over: Term
    weights: Term


Argument = Term | tuple[Weighted, ...]


@cache
def _lemmas() -> dict[str, Helper]:
    return {name: as_helper(lemma) for name, lemma in load_spec(LIBRARY).claims.items()}


def takes(name: str, sorts: tuple[Sort, ...], arguments: tuple[Argument, ...]) -> bool:
    """Whether there is such a lemma, and the arguments are what it takes for these X and Y."""
    if name not in _lemmas() or len(types := _lemmas()[name].parameters) != len(arguments):
        return False
    given = dict(zip("XY", sorts, strict=False))
    return all(map(_is_of, arguments, (sort_of(each, given) for each in types.values())))


def _is_of(argument: Argument, wanted: Sort) -> bool:
    if not isinstance(argument, Term):
        item = wanted.parts[2].parts[1] if wanted.kind == "list" else BOOL
        return all(len(x) == len(item.parts) and all(map(_is_of, x, item.parts)) for x in argument)
    if wanted.kind == "dict" and argument.sort.kind == "map":  # A `Callable`.
        (key, value), (own_key, own_value) = wanted.parts[1].parts, argument.sort.parts
        return own_key == key and fits(own_value, value)
    return fits(argument.sort, wanted)


@lru_cache(maxsize=4096)
def instance(name: str, sorts: tuple[Sort, ...], *arguments: Argument) -> Term:
    """What the lemma says for these sorts, X and Y: nothing, if a set may be infinite."""
    lemma = _lemmas()[name]
    if not all(map(is_finite_throughout, terms_in(arguments))):
        return TRUE
    env: Env = dict(zip(lemma.parameters, map(_as_value, arguments), strict=True))
    return Runner(sorts=dict(zip("XY", sorts, strict=False))).statement_of(lemma, env)


def terms_in(arguments: tuple[Argument, ...]) -> list[Term]:
    return [y for x in arguments for y in ([x] if isinstance(x, Term) else chain(*x))]


def _as_value(argument: Argument) -> Value:
    if not isinstance(argument, Term):
        return Stream(Strand((), tuple_(map(_callable, each))) for each in argument)
    return _callable(argument)


def _callable(term: Term) -> Term:
    """A `Callable` is a dict with every key, which nothing can go through."""
    is_map = term.sort.kind == "map"
    return dict_(set_(variable(term.sort.parts[0]), TRUE), term) if is_map else term
