"""The conjuncts that no step has refuted yet, and the few of them that have been chosen."""

from collections.abc import Callable, Collection, Sequence

from approxcheck.core.nodes import Contract
from approxcheck.discover.guesses.conjuncts import Conjunct, Guesser
from approxcheck.discover.guesses.reserves import with_reserves
from approxcheck.discover.guesses.snapshots import Snapshot
from approxcheck.discover.wording.phrases import Phrase
from approxcheck.discover.wording.places import Place
from approxcheck.discover.wording.quoting import lists_a_domain
from approxcheck.discover.wording.targets import Target, targets_of


def is_costly(end: Place, statement: Phrase) -> bool:
    """Whether it goes through all subsets, or the like."""
    piece = end.said(statement, as_truth=True)
    return not piece or lists_a_domain(piece.node)


class Pool:
    def __init__(
        self,
        guessers: Sequence[Guesser],
        end: Place,
        targets: list[Target],
        banned: Collection[str],
    ) -> None:
        goals = [each.phrase for each in targets]
        bounds = [x for each in targets for x in each.inequalities if not x.rivals]
        self.guessers, self.banned = guessers, banned
        self.shapes = [x for each in guessers for x in each.shapes()]  # They are always chosen.
        self.conjuncts, self.chosen = list(self.shapes), list(self.shapes)
        premises = (each for each in end.wording.claim.premises if isinstance(each, Contract))
        given = [x.phrase for each in premises for x in targets_of(end.wording, each)]
        cheap, given = ([x for x in each if not is_costly(end, x)] for each in (goals, given))
        self._waiting: list[Callable[[Guesser], list[Conjunct]]] = [
            lambda guesser: guesser.first_round(cheap, given),
            lambda guesser: [
                *guesser.restated([x for x in goals if x not in cheap]),
                *guesser.stating((y for x in bounds for y in with_reserves(guesser.words, x)), 0.7),
            ],
            lambda guesser: guesser.second_round(),
        ]
        self.rounds = 0
        self.widen()

    def widen(self) -> bool:
        """Whether there was another round of costlier or less likely conjuncts to add."""
        if self.rounds == len(self._waiting):
            return False
        self.conjuncts += (x for each in self.guessers for x in self._waiting[self.rounds](each))
        self.conjuncts.sort(key=lambda each: each.size)
        self.rounds += 1
        return True

    def choose_against(self, states: Sequence[Snapshot]) -> Conjunct | None:
        """The shortest further conjunct that one of these states breaks."""
        for each in list(self.conjuncts):
            if each not in self.chosen and not all(map(each.allows, states)):
                if each.piece and each.piece.phrase.key not in self.banned:
                    self.chosen.append(each)
                    return each
                self.conjuncts.remove(each)
        return None

    def drop(self, broken: Collection[Conjunct], state: Snapshot) -> None:
        """A step has got to this state from where the whole pool holds."""
        self.conjuncts = [x for x in self.conjuncts if x not in broken and x.allows(state)]
        self.chosen = [each for each in self.chosen if each in self.conjuncts]

    def start_again(self) -> None:
        """Those that are needed come back soon."""
        self.chosen = [each for each in self.chosen if each in self.shapes]
