"""A bound of the postcondition that holds with a reserve, such as `time + work_left <= limit`.

Unlike a potential it may fall in a step, as long as it stays true.
"""

from collections.abc import Iterator
from itertools import islice, permutations, product
from typing import Any

from approxcheck.discover.guesses.measures import measures_of
from approxcheck.discover.guesses.restating import Restating
from approxcheck.discover.guesses.vocabulary import Vocabulary
from approxcheck.discover.wording.phrases import Phrase, form
from approxcheck.discover.wording.targets import Inequality

_MOST, _LONGEST = 40, 5


def with_reserves(words: Vocabulary, bound: Inequality) -> Iterator[Phrase]:
    """Of a bound that has no rival. The sample runs keep each of them."""
    high = form("_0 * _1", bound.ratio, bound.high) if bound.ratio else bound.high
    for side in dict.fromkeys(Restating(words).of(high)):
        yield from islice(_kept(words, words.place.spelled(bound.low), side), _MOST)


def _kept(words: Vocabulary, low: Phrase, high: Phrase) -> Iterator[Phrase]:
    room = words.place.read(form("_0 - (_1)", high, low))
    rooms: list[Any] = [each.number(room) for each in words.samples] if room else [None]
    if any(each is None or each < 0 for each in rooms):
        return
    yield form("_0 <= _1", low, high)
    short = (x for x in measures_of(words, 0) if x.size <= _LONGEST)
    values = {x: list(map(x.value, words.samples)) for x in short}
    values = {x: own for x, own in values.items() if any(each.changes for each in x.pieces)}

    def holds(*weighted: tuple[int, list[Any]]) -> bool:
        return all(sum(k * own[i] for k, own in weighted) <= x for i, x in enumerate(rooms))

    kept = [each for each in values if holds((1, values[each]))]
    yield from (form("_0 + _1 <= _2", low, each.phrase, high) for each in kept)
    numbers = [each for each in values if each.size == 1]
    for (a, b), (j, k) in product(permutations(numbers, 2), ((1, 1), (2, 1), (1, 2))):
        if holds((j, values[a]), (-k, values[b])) and not holds((j, values[a])):
            more, less = (
                form("2 * _0", x.phrase) if n > 1 else x.phrase for x, n in ((a, j), (b, k))
            )
            yield form("_0 + _1 <= _2 + _3", low, more, high, less)
