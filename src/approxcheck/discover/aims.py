"""What the invariants must imply: each part of a postcondition, and every other obligation."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from approxcheck.core.nodes import Contract
from approxcheck.discover.potentials import Sum
from approxcheck.discover.questions import Question, Stage
from approxcheck.discover.wording.places import Place
from approxcheck.discover.wording.targets import Target, targets_of
from approxcheck.obligations.goals import Key, obligations_of


@dataclass(eq=False)
class Aim:
    label: str
    ask: Callable[[Stage], Iterator[Question]] = lambda _: iter(())
    target: Target | None = None
    sums: list[Sum] = field(default_factory=list)  # While it has any, they stand for it.
    tried_sums_with: int = 0  # How many rounds the pool of conjuncts had then.
    is_optional: bool = False  # Only the bounded check needs it.

    def questions(self, stage: Stage) -> Iterator[tuple[Question, Sum | None]]:
        yield from () if self.sums else ((each, None) for each in self.ask(stage))
        yield from ((each, found) for found in self.sums for each in stage.about_sum(found))


def aims_of(end: Place) -> Iterator[Aim]:
    """A postcondition stays whole if the language refuses one of its parts alone."""

    def obligation(key: Key) -> Aim:
        ask = partial(Stage.about_obligation, key=key)
        return Aim(key.span.text, ask, is_optional=key.role == "range")

    claim = end.wording.claim
    keys = (each.key for each in obligations_of(claim))
    yield from (obligation(key) for key in keys if key.role not in ("postcondition", "ends"))
    for contract in (x for x in claim.body if isinstance(x, Contract) and x.word == "ensures"):
        targets = targets_of(end.wording, contract)
        parts = [end.said(each.phrase, as_truth=True) for each in targets]
        whole = obligation(Key("postcondition", contract.span))
        if not all(part or each.is_of_means for each, part in zip(targets, parts, strict=True)):
            yield whole
            continue
        for target, part in zip(targets, parts, strict=True):
            ask = partial(Stage.about_part, contract=contract, part=part) if part else whole.ask
            yield Aim(part.phrase.written if part else whole.label, ask, target)
