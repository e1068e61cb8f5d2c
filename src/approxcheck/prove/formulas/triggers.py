"""The terms whose appearance makes the solver instantiate a quantifier."""

from collections.abc import Sequence
from itertools import islice, product

from approxcheck.prove.formulas.terms import Term, generalized, subterms

_MOST_COMBINED = 6


def arguments(term: Term) -> Sequence[Term] | None:
    """Those of a term that the solver sees as a call of an unknown function."""
    if term.op in ("sum", "min", "lambda"):
        return list(generalized(term)[1].values())
    return term.args if term.op in ("at", "in", "part") else None


def triggers(variables: Sequence[Term], body: Term, scope: frozenset[Term]) -> list[list[Term]]:
    """Each has all the variables. `scope` are those of the quantifiers around."""
    wanted = frozenset(variables)

    def can_match(term: Term) -> bool:
        if term.is_closed or term in wanted or term in scope:
            return True
        inner = term.args if term.op == "tuple" else arguments(term)
        return inner is not None and all(map(can_match, inner))

    def is_usable(term: Term) -> bool:
        return bool(term.free & wanted) and arguments(term) is not None and can_match(term)

    def is_smallest(term: Term) -> bool:
        inner = subterms(*(arguments(term) or ()))
        return not any(is_usable(x) and x.free & wanted == term.free & wanted for x in inner)

    found = [x for x in _visible(body) if is_usable(x) and is_smallest(x)]
    alone = [[term] for term in found if wanted <= term.free]
    options = [[x for x in found if each in x.free and [x] not in alone] for each in variables]
    combined: dict[tuple[Term, ...], None] = {}
    for choice in islice(product(*options), 50):
        combined[_without_spare(choice, wanted, found)] = None
    return alone + [list(each) for each in islice(combined, _MOST_COMBINED)]


def _visible(body: Term) -> list[Term]:
    found, seen = [body], {body}
    for term in found:
        inner = arguments(term)
        if inner is None:
            inner = list(islice(subterms(term), 1, 2)) if term.op == "exists" else term.args
        found += (each for each in dict.fromkeys(inner) if each not in seen)
        seen.update(inner)
    return found


def _without_spare(
    choice: Sequence[Term], wanted: frozenset[Term], order: Sequence[Term]
) -> tuple[Term, ...]:
    kept = [each for each in order if each in choice]
    for term in list(kept):
        if wanted <= frozenset().union(*(each.free for each in kept if each is not term)):
            kept.remove(term)
    return tuple(kept)
