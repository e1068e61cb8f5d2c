"""Guesses conjuncts for a loop from the types, variables and subexpressions in scope."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice, permutations, product

from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import chooses
from approxcheck.core.nodes import HIDDEN, Contract, While, shown
from approxcheck.core.printer import printed
from approxcheck.core.source import SpecError, as_identifier
from approxcheck.core.types import (
    BOOL,
    INT,
    REAL,
    DictType,
    ListType,
    SetType,
    SortType,
    StreamType,
    Type,
    fits,
)
from approxcheck.core.walk import children, free_names, parts_of, state_of, statements
from approxcheck.language.expressions.snippets import read_expression, read_invariant
from approxcheck.language.functions.helpers import as_annotated
from approxcheck.language.text.names import Function, Word

_PER_TEMPLATE = 600


def candidates(claim: Definition, loop: While) -> list[Contract]:
    """Well-typed conjuncts about the loop's state that it does not have yet, plainest first."""
    guesser = _Guesser(claim, loop)
    templates = (
        guesser.sets,
        guesser.members,
        guesser.numbers,
        guesser.sums,
        guesser.contracts,
        guesser.helpers,
    )
    texts = [
        text
        for each in templates
        for text in islice(filter(guesser.is_about_state, each()), _PER_TEMPLATE)
    ]
    written = {each.span.text for each in loop.invariants}
    found = []
    for text in sorted(dict.fromkeys(texts), key=lambda text: len(re.findall(r"\w+", text))):
        with suppress(SpecError):
            conjunct = read_invariant(claim, loop, text)
            is_readable = free_names(conjunct.test).isdisjoint(loop.targets)
            if text not in written and is_readable and not chooses(conjunct.test):
                found.append(conjunct)
    return found


def _is_display(node: n.Expr) -> bool:
    return any(type(each) is n.Generator and each.span == node.span for each in children(node))


def _is_call(text: str) -> bool:
    return bool(re.fullmatch(r"[\w.]+\((?:[^()]|\([^()]*\))*\)", text))


class _Guesser:
    def __init__(self, claim: Definition, loop: While) -> None:
        self.claim, self.loop = claim, loop
        self.variables = {
            shown(name): type_
            for name, type_ in loop.scope.items()
            if not (
                name.startswith(HIDDEN) or name in loop.targets or isinstance(type_, StreamType)
            )
        }
        self.state = {
            x: self.variables[x] for x in map(shown, state_of(loop)) if x in self.variables
        }
        self.a, self.b = islice(
            (x for x in "abxyzuvpqrs" if x not in loop.scope and x not in claim.module.visible), 2
        )
        self.basic = self.variables | dict(self._derived())
        self.terms = self.basic | dict(self._subexpressions())

    def is_about_state(self, text: str) -> bool:
        return any(name in self.state for name in re.findall(r"\w+", as_identifier(text)))

    def _has_word(self, word: str) -> bool:
        return bool(self.claim.module.lookup(word) == Word(word))

    def _derived(self) -> Iterator[tuple[str, Type]]:
        for sort in self.claim.sorts:
            yield f"set({sort})", SetType(SortType(sort))
        for name, type_ in self.variables.items():
            match type_:
                case SetType(SetType() as member) | ListType(SetType() as member):
                    spelled = f"{{{self.a} for {self.b} in {name} for {self.a} in {self.b}}}"
                    yield f"union({name})" if self._has_word("union") else spelled, member
                case DictType(key):
                    yield f"set({name})", SetType(key)
                case ListType(item) if item in (INT, REAL):
                    yield f"sum({name})", item
            if isinstance(type_, SetType | ListType):
                yield f"len({name})", INT

    def _subexpressions(self) -> Iterator[tuple[str, Type]]:
        """The short sets and numbers that the claim computes from variables in scope."""
        pending = [node for each in statements(self.claim.body) for node in parts_of(each)]
        while pending:
            node = pending.pop(0)
            pending += children(node)
            if isinstance(node, n.Apply | n.Call) and not _is_display(node):
                text, names = node.span.text, set(map(shown, free_names(node)))
                is_wanted = isinstance(node.type, SetType) or node.type in (INT, REAL)
                if is_wanted and names and names <= set(self.variables) and len(text) <= 30:
                    with suppress(SpecError):
                        again = read_expression(self.claim, text, self.loop.scope, "<term>")
                        if printed(again) == printed(node):  # It is not one that we rewrote.
                            yield (
                                text if _is_call(text) else f"({text})",
                                again.type,
                            )

    def _sets(self, terms: dict[str, Type]) -> dict[str, SetType]:
        return {text: type_ for text, type_ in terms.items() if isinstance(type_, SetType)}

    def _numbers(self, terms: dict[str, Type]) -> list[str]:
        return [text for text, type_ in terms.items() if type_ in (INT, REAL)]

    def sets(self) -> Iterator[str]:
        for sets in (self._sets(self.basic), self._sets(self.terms)):
            for x, y in combinations(sets, 2):
                if sets[x] == sets[y]:
                    yield from (f"{x} <= {y}", f"{y} <= {x}", f"not {x} & {y}")
            if len(sets) <= 12:
                for (x, y), z in product(combinations(sets, 2), sets):
                    if sets[x] == sets[y] == sets[z] and z not in (x, y):
                        yield f"{x} | {y} == {z}"

    def members(self) -> Iterator[str]:
        a, b = self.a, self.b
        containers = {
            x: t.item for x, t in self.variables.items() if isinstance(t, SetType | ListType)
        }
        for name, type_ in self.variables.items():
            yield from (name, f"not {name}") if type_ == BOOL or isinstance(type_, SetType) else ()
            for container, item in containers.items():
                yield from (
                    (f"{name} in {container}", f"{name} not in {container}")
                    if item == type_
                    else ()
                )
        families = [name for name, item in containers.items() if isinstance(item, SetType)]
        for name in families:
            yield f"set() not in {name}"
            spelled = f"all({a} == {b} or not {a} & {b} for {a} in {name} for {b} in {name})"
            yield f"disjoint({name})" if self._has_word("disjoint") else spelled
        for x, y in combinations(families, 2):
            yield f"all(not {a} & {b} for {a} in {x} for {b} in {y})"
        for name, type_ in self.variables.items():
            is_dict = isinstance(type_, DictType)
            held = type_.value if isinstance(type_, DictType) else containers.get(name)
            if held in (INT, REAL):
                source = f"{name}.values()" if is_dict else name
                yield f"all({a} >= 0 for {a} in {source})"
                for limit in self._numbers(self.basic):
                    yield from (f"all({a} {op} {limit} for {a} in {source})" for op in ("<=", "<"))

    def numbers(self) -> Iterator[str]:
        basic = self._numbers(self.basic)
        for x in self._numbers(self.variables):
            yield from (f"0 <= {x}", f"0 < {x}", f"{x} <= 1", f"{x} % 2 == 0")
        for x, y in permutations(self._numbers(self.terms), 2):
            yield f"{x} <= {y}"
            yield from (f"{x} < {y}", f"{x} <= {y} + 1") if x in basic and y in basic else ()

    def sums(self) -> Iterator[str]:
        basic = self._numbers(self.basic)
        counters = [name for name, type_ in self.state.items() if type_ == INT]
        for name, type_ in self.variables.items():
            if isinstance(type_, ListType) and type_.item in (INT, REAL):
                for x, j in product(basic, counters):
                    yield from (f"{x} {op} sum({name}[:{j}])" for op in ("==", "<="))
            if isinstance(type_, DictType | ListType):
                for x, members in product(basic, self._sets(self.variables)):
                    yield f"{x} == sum({name}[{self.a}] for {self.a} in {members})"
        for (members, type_), j in product(self._sets(self.basic).items(), counters):
            yield from [f"{members} == set(range({j}))"] if type_.item == INT else ()
        sizes = [text for text in basic if text.startswith("len(") or text in counters]
        factors = ["2", *(x for x in self._numbers(self.variables) if x not in self.state)]
        for (x, y), factor in product(permutations(sizes, 2), factors):
            yield from (f"{x} {op} {factor} * {y}" for op in ("==", "<="))
        for (x, y), z in product(combinations(basic, 2), basic):
            yield from [f"{x} + {y} == {z}"] if z not in (x, y) else ()

    def contracts(self) -> Iterator[str]:
        """The pre- and postconditions, also as they would read for the part done so far."""
        stated = [each for each in self.claim.body if isinstance(each, Contract)]
        for contract in stated:
            test = contract.test
            is_conjunction = isinstance(test, n.Junction) and test.word == "and"
            for part in children(test) if is_conjunction else [test]:
                yield (text := part.span.text)
                for old, new in self._replacements():
                    yield re.sub(rf"(?<![\w.]){re.escape(old)}(?!\w)", new, text)

    def _replacements(self) -> Iterator[tuple[str, str]]:
        for (old, fixed), (new, changing) in product(self.basic.items(), self.state.items()):
            if old not in self.state and fixed == changing:
                yield old, new
                yield from [(old, f"({old} - {new})")] if isinstance(fixed, SetType) else ()
            if isinstance(fixed, ListType) and changing == INT:
                yield old, f"{old}[:{new}]"

    def helpers(self) -> Iterator[str]:
        for name, function in self.claim.module.visible.items():
            helper = as_annotated(function) if isinstance(function, Function) else None
            if helper and helper.result == BOOL:
                options = [
                    [each for each, type_ in self.variables.items() if fits(type_, wanted)]
                    for wanted in helper.parameters.values()
                ]
                calls = (each for each in product(*options) if len(set(each)) == len(each))
                yield from (f"{name}({', '.join(each)})" for each in islice(calls, 30))
