"""The parts of a claim as phrases, in which each variable has its name in the core."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import chooses, means_in
from approxcheck.core.nodes import Expr
from approxcheck.core.source import as_identifier
from approxcheck.core.types import TupleType, Type
from approxcheck.core.walk import (
    assigned_in,
    children,
    free_names,
    is_op,
    names_bound,
    parts_of,
    reachable,
    statements,
    targets_of,
    within,
)
from approxcheck.discover.wording.phrases import Phrase, name, parsed, tuple_of

_UNREAD = name("False")  # It stands for a part whose text is no expression.
_DEEPEST_CALL = 3


class Quoted(NamedTuple):
    """A node, with what the variables of the helpers and generators around it stand for."""

    node: Expr
    given: Mapping[str, "Quoted | Phrase"]

    def part(self, node: Expr) -> "Quoted":
        return Quoted(node, self.given)

    @property
    def phrase(self) -> Phrase:
        def meaning(variable: str) -> Phrase:
            known = self.given.get(variable, name(variable))
            return known if isinstance(known, Phrase) else known.phrase

        if isinstance(node := self.node, n.Variable):
            return meaning(node.name)
        uses = (x for x in within(node) if isinstance(x, n.Variable) and x.name in free_names(node))
        spelled = {as_identifier(x.span.text): x.name for x in uses if x.name[0] != n.HIDDEN}
        return (parsed(node.span.text) or _UNREAD).put({x: meaning(y) for x, y in spelled.items()})


class Clause(NamedTuple):
    target: Phrase
    source: Phrase
    tests: tuple[Quoted, ...]


class Part(NamedTuple):
    """Where a variable stands in a pattern such as `u, v`."""

    pattern: n.Unpack
    position: int


def mean_word(claim: Definition) -> str:
    """How the claim spells `expected`."""
    return next((each.span.text.partition("(")[0] for each in means_in(*claim.body)), "expected")


def lists_a_domain(node: Expr) -> bool:
    return any(is_op(each, *n.DOMAINS, "real_functions") for each in reachable(node))


class Wording:
    def __init__(self, claim: Definition) -> None:
        self.claim = claim
        self.mean_word = mean_word(claim)
        self.own = list(statements(claim.body))
        self.types: dict[str, Type] = dict(claim.parameters)  # Of every variable met so far.
        self.parts: dict[str, Part] = {}
        targets = [target for each in self.own for target in targets_of(each)]
        for target in targets:
            self._note(target, {})
        times = Counter([*claim.parameters, *(x for each in targets for x in names_bound(each))])
        self.definitions: dict[str, Expr] = {}
        for each in self.own:
            match each:
                case n.Assign((n.Bind(variable),), value) if times[variable] == 1:
                    self.definitions |= {} if chooses(value) else {variable: value}
        self.changing = self._changing(times)
        self.phrases = list(dict.fromkeys(self._every_phrase()))

    def _changing(self, times: Counter[str]) -> set[str]:
        """The variables whose values the inputs do not settle before the first loop."""
        loops = (each for each in self.own if isinstance(each, n.Loop | n.If))
        found = {x for x in times if times[x] > 1}.union(*(assigned_in((x,)) for x in loops))
        for each in self.claim.body:
            if isinstance(each, n.Assign) and free_names(each.value) & found:
                found.update(assigned_in((each,)))
        return found

    def _note(self, target: n.Expr | n.Target, names: Mapping[str, str]) -> None:
        if isinstance(target, n.Bind):
            self.types[names.get(target.name, target.name)] = target.type
        for position, part in enumerate(target.parts if isinstance(target, n.Unpack) else ()):
            self._note(part, names)
            if isinstance(part, n.Bind) and isinstance(target.type, TupleType):
                self.parts[names.get(part.name, part.name)] = Part(target, position)  # type: ignore[arg-type]

    def expanded(self, phrase: Phrase, known: Collection[str]) -> Phrase:
        """With the definition of each variable that has one and is not known."""
        wanted = (x for x in sorted(phrase.free) if x in self.definitions and x not in known)
        own = {x: Quoted(self.definitions[x], {}).phrase for x in wanted}
        return phrase.put({x: self.expanded(y, {*known, x}) for x, y in own.items()})

    def resolved(self, quoted: Quoted) -> Quoted:
        """What is behind a variable, a conversion that the text does not show, or a call of a
        helper that only assigns and returns.
        """
        match quoted.node:
            case n.Variable(variable) if isinstance(known := quoted.given.get(variable), Quoted):
                return self.resolved(known)
            case n.Variable(variable) if variable in self.definitions.keys() - quoted.given.keys():
                return self.resolved(Quoted(self.definitions[variable], {}))
            case n.Apply("truth" | "present" | "finite" | "list" | "bag" | "arrange", (inner,)):
                return self.resolved(quoted.part(inner))
            case n.Call() if returned := _returned(quoted):
                return self.resolved(returned)
        return quoted

    def opened(self, generator: Quoted) -> tuple[list[Clause], Quoted]:
        """Its clauses and its item. Each of its variables gets a name that no other has."""
        assert isinstance(generator.node, n.Generator)
        clauses, inner = [], generator
        for clause in generator.node.clauses:
            source, at = inner.part(clause.source).phrase, clause.target.span
            names = {x: f"{x}'{at.line}.{at.column}" for x in names_bound(clause.target)}
            self._note(clause.target, names)
            inner = Quoted(inner.node, {**inner.given, **{x: name(y) for x, y in names.items()}})
            tests = tuple(map(inner.part, clause.tests))
            clauses.append(Clause(_pattern(clause.target, names), source, tests))
        return clauses, inner.part(generator.node.item)

    def _every_phrase(self) -> Iterator[Phrase]:
        """Of the claim's statements and the helpers that they call, except those too costly."""

        def inside(quoted: Quoted, depth: int) -> Iterator[Phrase]:
            node = quoted.node
            if isinstance(node, n.Generator):
                clauses, item = self.opened(quoted)
                sources = [Quoted(each.source, item.given) for each in node.clauses]
                parts = [*sources, *(test for each in clauses for test in each.tests), item]
            else:
                parts = [quoted.part(x) for x in children(node) if isinstance(x, n.Expr)]
                if not isinstance(node, n.Value | n.Do) and not lists_a_domain(node):
                    yield quoted.phrase
            for part in parts:
                yield from inside(part, depth)
            if depth < _DEEPEST_CALL and (returned := _returned(quoted)):
                yield from inside(returned, depth + 1)

        for statement in (each for each in self.own if not getattr(each, "implicit", False)):
            for part in (each for each in parts_of(statement) if isinstance(each, n.Expr)):
                yield from inside(Quoted(part, {}), 0)


def _pattern(target: n.Target, names: Mapping[str, str]) -> Phrase:
    if isinstance(target, n.Bind):
        return name(names[target.name])
    return tuple_of(_pattern(each, names) for each in getattr(target, "parts", ()))


def _returned(call: Quoted) -> Quoted | None:
    node = call.node
    if not isinstance(node, n.Call) or node.helper.in_prelude or node.helper.is_recursive:
        return None
    given: dict[str, Quoted | Phrase] = {x: call.part(y) for x, y in node.arguments.items()}
    for statement in node.helper.body:
        match statement:
            case n.Assign((n.Bind(variable),), value):
                given = {**given, variable: Quoted(value, given)}
            case n.Return(value):
                return Quoted(value, given)
            case _:
                break
    return None
