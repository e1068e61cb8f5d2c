"""Moves that change the rival, or the way that ties fall."""

from approxcheck.core import nodes as n
from approxcheck.core.walk import is_op
from approxcheck.hunt.drawing import Draw
from approxcheck.hunt.mixtures import Move
from approxcheck.hunt.programs import Program
from approxcheck.hunt.runtime import RANKS, Labels, Unfit
from approxcheck.hunt.specimens import Specimen


class LabelMoves:
    def __init__(self, program: Program, draw: Draw) -> None:
        self.program, self.below, self.one_of = program, draw.below, draw.one_of

    def weights(self) -> dict[Move, float]:
        on_rivals: dict[Move, float] = {self.relabel: 2.5, self.trade: 1.5}
        if any(is_op(each, "permutations") for each in self.program.rivals):
            on_rivals = {self.relabel: 8, self.trade: 12}  # A good order takes many moves to keep.
        on_ties: dict[Move, float] = {self.rerank: 1.5, self.turn: 0.2}
        return (on_rivals if self.program.rivals else {}) | (on_ties if self.program.ties else {})

    def _rival(self, specimen: Specimen) -> tuple[n.Placed, Labels]:
        site = self.one_of(self.program.rivals)
        return site, specimen.labels[site]

    def relabel(self, specimen: Specimen) -> Specimen:
        site, labels = self._rival(specimen)
        key = self.one_of(tuple(labels))
        if is_op(site, "subsets"):
            new = 1 - labels[key] % 2
        elif is_op(site, "permutations"):
            new = self.below(RANKS)
        elif is_op(site, "partitions") and self.below(5):
            new = self.one_of(tuple(labels.values()))
        else:
            new = self.below(self.program.quick.rival_labels)
        if new == labels[key]:
            raise Unfit
        return specimen.with_labels(site, {key: new}, same_run=not self.program.quick.shunned)

    def trade(self, specimen: Specimen) -> Specimen:
        """In a permutation, it mostly turns round all between the two."""
        site, labels = self._rival(specimen)
        keys = [self.one_of(tuple(labels)) for _ in range(2)]
        low, high = sorted(labels[x] for x in keys)
        if low == high:
            raise Unfit
        if is_op(site, "permutations") and self.below(3):
            keys = sorted((x for x in labels if low <= labels[x] <= high), key=labels.__getitem__)
        traded = {a: labels[b] for a, b in zip(keys, reversed(keys), strict=True)}
        return specimen.with_labels(site, traded, same_run=not self.program.quick.shunned)

    def rerank(self, specimen: Specimen) -> Specimen:
        labels = specimen.labels[site := self.one_of(self.program.ties)]
        key = self.one_of(tuple(labels))
        new = self.one_of((min(labels.values()) - 1, max(labels.values()) + 1, self.below(RANKS)))
        return specimen.with_labels(site, {key: new})

    def turn(self, specimen: Specimen) -> Specimen:
        """No ranking covers a choice that prefers now one candidate and later the other."""
        quick = self.program.quick
        farthest = RANKS if quick.salt else 3  # A draw can fall far from where it fell.
        turns = {**specimen.turns, 1 + self.below(quick.choices): self.below(farthest)}
        return Specimen(specimen.sizes, specimen.inputs, specimen.labels, turns, specimen.columns)
