"""Says of the part that is done what the claim says of the whole."""

from collections.abc import Iterator
from itertools import islice, product

from approxcheck.core import types as t
from approxcheck.discover.guesses.vocabulary import Vocabulary
from approxcheck.discover.wording.phrases import Phrase, form, name
from approxcheck.discover.wording.places import Piece
from approxcheck.language.functions.helpers import as_annotated
from approxcheck.language.text.names import Function

_MOST_CALLS = 30


class Restating:
    def __init__(self, words: Vocabulary) -> None:
        self.words = words
        self.swaps = list(dict.fromkeys(self._swaps()))

    def _swaps(self) -> Iterator[tuple[Phrase, Phrase]]:
        """Each is something that the inputs settle, and what may stand for its part so far."""
        words = self.words
        every = [*words.groups, *(other for _, other in words.same_groups)]
        parts = [x for x in every if not x.is_fixed and not x.has_rival]
        for whole, part in product((x for x in every if x.is_fixed), parts):
            if t.item_of(whole.type) == t.item_of(part.type) and self._is_inside(part, whole):
                yield whole.phrase, part.phrase
                if (
                    isinstance(part.type, t.SetType)
                    and part.size == 1
                    and part not in words.visited
                ):
                    yield whole.phrase, form("_0 - _1", whole.phrase, part.phrase)
        for old, new in product(words.variables, repeat=2):
            if old.is_fixed and new.changes and old.type == new.type and old not in words.scalars:
                yield old.phrase, new.phrase
        for limit, counter in product(words.state.amounts, words.counters):
            is_limit = limit.is_fixed and limit.type == t.INT and limit.phrase.free
            if is_limit and words.stays_within(counter, limit.phrase):
                yield limit.phrase, counter.phrase

    def _is_inside(self, part: Piece, whole: Piece) -> bool:
        return all(set(x.value(part)) <= set(x.value(whole)) for x in self.words.samples)

    def of(self, phrase: Phrase) -> Iterator[Phrase]:
        """The phrase of the claim as it stands, and then for each part."""
        place = self.words.place
        if place.unknown_in(whole := place.expanded(phrase), self.words.rivals):
            return
        yield (own := place.spelled(whole))
        for old, new in self.swaps:
            for changed in own.replacing(old, new):
                yield from (changed, changed.confined_to(new))

    def calls_of_tests(self) -> Iterator[Phrase]:
        """The spec's own helpers that give a truth, on the variables that fit them."""
        given = [*self.words.variables, *self.words.visited]
        for function, meaning in self.words.place.readable.module.visible.items():
            is_own = isinstance(meaning, Function) and not meaning.module.source.is_own
            if not (is_own and (helper := as_annotated(meaning)) and helper.result == t.BOOL):
                continue
            types = helper.parameters.values()
            options = [[x.phrase for x in given if t.fits(x.type, wanted)] for wanted in types]
            call = f"_0({', '.join(f'_{i + 1}' for i in range(len(types)))})"
            distinct = (each for each in product(*options) if len(set(each)) == len(each))
            yield from (form(call, name(function), *x) for x in islice(distinct, _MOST_CALLS))
