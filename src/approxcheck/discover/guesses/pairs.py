"""Guesses about each two items, such as `all(end[a] <= start[b] for a in A for b in R)`."""

from collections.abc import Iterator
from itertools import islice, permutations, product

from approxcheck.core import types as t
from approxcheck.discover.guesses.measures import stated
from approxcheck.discover.guesses.vocabulary import Kind, Test, Vocabulary
from approxcheck.discover.wording.phrases import Phrase, form, name, over, unused
from approxcheck.discover.wording.places import Piece

_MOST, _MOST_GROUPS = 400, 4


def about_pairs(words: Vocabulary) -> Iterator[Phrase]:
    kinds = [each for each in words.kinds if len(each.variables) == 1]
    every = (x for one, other in product(kinds, repeat=2) for x in _about(words, one, other))
    return islice(every, _MOST)


def _about(words: Vocabulary, one: Kind, other: Kind) -> Iterator[Phrase]:
    a = one.item
    b = name(unused([other.item.key, *"uwyz"], {*words.place.taken, a.key}))
    tests = list(dict.fromkeys(_tests(words, one, other, b)))
    for first, second in product(_changing(one), _changing(other)):
        apart = [form("_0 != _1", a, b)] if first is second else []
        for test in tests:
            yield over("all", test, [(a, first.phrase), (b, second.phrase, *apart)])


def _changing(kind: Kind) -> list[Piece]:
    return [each for each in kind.groups if each.changes][:_MOST_GROUPS]


def _tests(words: Vocabulary, one: Kind, other: Kind, b: Phrase) -> Iterator[Phrase]:
    """The claim's own that read two such items, and comparisons of what a table has for them."""
    place, a, types = words.place, one.item, words.place.wording.types
    variables = {a.key: one.variables[a.key], b.key: other.variables[other.item.key]}
    for phrase in (each for each in words.own if len(words.unknown(each)) == 2):
        for x, y in permutations(words.unknown(phrase)):
            if [t.plain(types[x]), t.plain(types[y])] == list(variables.values()):
                piece = place.read(place.spelled(phrase, {x: a, y: b}), variables)
                if piece and (piece.type == t.BOOL or isinstance(piece.type, t.SetType)):
                    yield from (stated(Test(piece), wanted) for wanted in (True, False))
    looked_up = ([x.phrase for x in kind.amounts if x.size == 2] for kind in (one, other))
    for left, right in product(*looked_up) if one is other else ():
        yield form("_0 <= _1", left, right.put({other.item.key: b}))
