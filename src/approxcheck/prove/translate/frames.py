"""What a loop leaves as it was, of a variable that it changes."""

from collections.abc import Iterator

from approxcheck.core import nodes as n
from approxcheck.core.walk import Piece, names_bound, statements, targets_of
from approxcheck.prove.formulas.algebra import parts, subset, tuple_
from approxcheck.prove.formulas.terms import TRUE, Term


def kept_shape(loop: n.While | n.For, name: str, old: Term, new: Term) -> tuple[Term, Term]:
    """Any value `new` at the loop's head, made more like the `old` one, and what else is known.

    Changing items leaves a list its length, and takes no key from a dict.
    """
    targets = (
        x for each in statements((loop,)) for whole in targets_of(each) for x in _single(whole)
    )
    changes = [each for each in targets if names_bound(each) == [name]]
    if old.sort.kind not in ("list", "dict") or not all(
        isinstance(each, n.Store | n.Index) for each in changes
    ):
        return new, TRUE
    if old.sort.kind == "dict" and any(
        isinstance(each, n.Store) and isinstance(each.container, n.Variable) for each in changes
    ):
        return new, subset(parts(old)[0], parts(new)[0])
    return tuple_([*parts(old)[:-1], parts(new)[-1]], new.sort), TRUE


def _single(target: Piece) -> Iterator[Piece]:
    if isinstance(target, n.Unpack):
        for each in target.parts:
            yield from _single(each)
    else:
        yield target
