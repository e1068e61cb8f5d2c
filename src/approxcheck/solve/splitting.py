"""Turns one query into simpler ones, of which one has a model exactly if it does."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace

from approxcheck.logic.boolean import FALSE, all_, and_, exactly_one, not_, truth
from approxcheck.logic.query import Structure
from approxcheck.logic.rewrite import Substitution, consequences, fixed_flags
from approxcheck.logic.terms import AND, KINDS, NOT, Features, Term


@dataclass(frozen=True)
class Case:
    formula: Term
    structure: Structure
    decided: Mapping[Term, Term]  # The flags that have been replaced by constants.


def by_counter(formula: Term, structure: Structure) -> Iterator[Case]:
    """The formula, simplified, for each value of a loop counter that it confines."""
    formula, decided, facts = _simplified(formula)
    counter = next((each for each in structure.counters if exactly_one(each) in facts), None)
    if counter is None:
        yield _case(formula, structure, decided)
        return
    for taken in counter:
        values = {each: truth(each is taken) for each in counter}
        if all(decided.get(each, value) is value for each, value in values.items()):
            rest, more, _ = _simplified(Substitution(values)(formula))
            yield _case(rest, structure, decided | values | more)


def _simplified(formula: Term) -> tuple[Term, dict[Term, Term], Mapping[Term, None]]:
    """The formula without the flags that it decides and the clauses that it settles."""
    facts = consequences(formula)
    if any(fact.negation in facts for fact in facts):
        return FALSE, {}, {}

    def is_settled(fact: Term) -> bool:
        is_clause = fact.op == NOT and fact.args[0].op == AND
        return is_clause and any(part.negation in facts for part in fact.args[0].args)

    decided = fixed_flags(facts)
    kept = all_([fact for fact in facts if fact.op != AND and not is_settled(fact)])
    return Substitution(decided)(kept), decided, facts


def _case(formula: Term, structure: Structure, decided: Mapping[Term, Term]) -> Case:
    substitute = Substitution(decided)
    spoken_of = [
        {key: substitute(term) for key, term in group.items()}
        for group in structure.features
        if any(term.mask & formula.mask > KINDS for term in group.values())
    ]
    return Case(formula, replace(structure, features=spoken_of), decided)


def by_conjunct(formula: Term, structure: Structure) -> list[tuple[Term, Structure]]:
    """A query for each conjunct of the goal, with the features nearest to it ranked first.

    Each conjunct must be symmetric by itself, so this is only for conjuncts over list positions.
    """
    if not structure.can_split:
        return []
    groups = [part for group in structure.features for part in _by_position(group)]
    return [
        (and_(formula, not_(each)), replace(structure, features=_nearest_first(groups, each)))
        for each in structure.conjuncts
    ]


def _by_position(group: Features) -> list[Features]:
    """The features of a list, as those of each of its items."""
    parts: dict[Hashable, Features] = {}
    for key, term in group.items():
        position = key[0] if type(key) is tuple and key and type(key[0]) is int else None
        parts.setdefault(position, {})[key] = term
    return list(parts.values())


def _nearest_first(groups: list[Features], goal: Term) -> list[Features]:
    distances, pending = {goal: 0}, [goal]
    for term in pending:
        for arg in term.args:
            if arg not in distances:
                distances[arg] = distances[term] + 1
                pending.append(arg)
    far = len(distances)
    return sorted(groups, key=lambda group: min(distances.get(t, far) for t in group.values()))
