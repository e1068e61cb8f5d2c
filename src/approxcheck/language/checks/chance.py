"""Refuses the uses of draws and of `expected` that would have no clear meaning."""

from collections.abc import Iterator
from itertools import permutations

from approxcheck.core import margins
from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import choice_in, chooses, draws, draws_in, has_adversary, means_in
from approxcheck.core.source import refuse
from approxcheck.core.walk import (
    Piece,
    assigned_in,
    children,
    existential,
    free_names,
    is_op,
    kept_by,
    names_bound,
    reachable,
    statements,
)


def check(body: n.Block) -> None:
    has_means = bool(means_in(*body))
    for lazy in (x for node in reachable(*body) for kept in _kept(node) for x in _lazy(kept)):
        if draws(lazy) or (has_means and choice_in(lazy)):
            problem = "a generator that draws or chooses must be used up on the spot"
            refuse(lazy.span, problem, "Make a list of it first, with `[...]`.")
    for in_step in map(_in_step, reachable(*body) if has_means else ()):
        for one, other in permutations(in_step, 2):
            if draws_in(*one) and has_adversary(*other):
                problem = "Python would take turns between these choices and the draws beside them"
                refuse(other[0].span, problem, "Make a list of the generator first, with `[...]`.")
    for contract in statements(body):
        if isinstance(contract, n.Contract) and contract.word != "assert" and draws(contract.test):
            refuse(
                contract.span,
                "a contract cannot draw",
                "Draw in the algorithm, and store the result.",
            )
    goals = [each for each in body if isinstance(each, n.Contract) and each.word == "ensures"]
    drawing = [i for i, each in enumerate(body) if draws_in(each)]
    by_chance = frozenset(assigned_in(body[drawing[0] :] if drawing else ()))
    allowed = [x for goal in goals for x in _means(goal.test, by_chance, frozenset())]
    loops = (each for each in statements(body) if isinstance(each, n.While))
    invariants = (each for loop in loops for each in loop.means)
    kept = [x for each in invariants for x in _means(each.test, frozenset(), frozenset())]
    for mean in means_in(*body):
        if mean not in allowed + kept:
            advice = (
                "Write it in an `ensures` or an `invariant` itself, "
                "and not in a helper or in another `expected`."
            )
            refuse(mean.span, "`expected` has no meaning here", advice)
    if not allowed:
        return
    for each in body[body.index(goals[0]) :]:
        is_work = isinstance(each, n.Assign) and not isinstance(each.value, n.Generator)
        if (is_work and chooses(each)) or draws_in(each):
            refuse(each.span, "this draws or chooses after `ensures`", "Put `ensures` last.")


def check_invariants(claim: Definition) -> None:
    """Those about means, and then the `ensures` that must follow from them."""
    if not (loops := [each for each in claim.loops if each.means]):
        return
    check(claim.body)  # It now has the loops of its helpers.
    for loop, invariant in ((x, each) for x in loops for each in x.means):
        if loop not in claim.body:
            problem = "a loop inside another loop or an `if` can have no invariant about a mean"
            refuse(invariant.span, problem, "State it for the outermost loop.")
        if names := sorted(free_names(invariant.test).difference(kept_by(loop))):
            problem = f"`{names[0]}` must keep its type wherever the loop is left"
            refuse(invariant.span, problem, "Use another name there.")
        if names := sorted(free_names(invariant.test).intersection(existential(loop))):
            problem = f"a mean cannot read the ghost `{names[0]}`, whose value may be replaced"
            refuse(invariant.span, problem, "Make it a plain variable.")
    goals = (x for x in claim.body if isinstance(x, n.Contract) and x.word == "ensures")
    for contract in filter(means_in, (*(x for each in loops for x in each.means), *goals)):
        margins.read(claim, contract)


def check_priorities(claim: Definition) -> None:
    """Only their order is known. A new one is placed among the others, which induction forgets."""
    for loop in (each for each in claim.loops if each.inductive and claim.has_priorities):
        problem = "a claim that stores `random.random()` can have no loop with invariants"
        refuse(loop.span, problem, "Draw an order with `random.shuffle`.")
    drawing = [
        i for i, x in enumerate(claim.body) if any(is_op(y, "priority") for y in reachable(x))
    ]
    between = claim.body[drawing[0] : drawing[-1] + 1] if drawing and means_in(*claim.body) else ()
    for choice in (each for each in reachable(*between) if is_op(each, "choose")):
        problem = "this choice could use a priority's value to guess how a later one falls"
        refuse(choice.span, problem, "Draw all priorities first, or use `random.shuffle`.")


def _kept(node: n.Statement | Piece) -> tuple[Piece, ...]:
    """The values that Python would go through later, between other steps."""
    match node:
        case n.Assign(value=value) | n.Return(value) | n.For(source=value):
            return (value,)
        case n.Call(helper, arguments) if not helper.in_prelude:
            return tuple(arguments.values())
        case n.Display(items):
            return items
    return ()


def _in_step(node: n.Statement | Piece) -> list[tuple[Piece, ...]]:
    """The parts that Python runs in turns, while the core runs each to its end."""
    match node:
        case n.Apply("zip" | "zip_strictly"):
            return [(each,) for each in _lazy(node)]
        case n.Generator(item, clauses):
            listed = (x.source for x in clauses if not isinstance(x.source, n.Generator))
            if sources := [(each,) for source in listed for each in _lazy(source)]:
                return [*sources, (item, *(test for each in clauses for test in each.tests))]
    return []


def _lazy(node: Piece) -> Iterator[n.Generator]:
    """The generators that Python has not run when it has the node's value."""
    match node:
        case n.Generator():
            yield node
        case n.Conditional() | n.Junction():
            yield from (x for each in children(node) for x in _lazy(each))
        case n.Do(_, value):
            yield from _lazy(value)
        case n.Apply("enumerate" | "zip" | "zip_strictly" | "present", arguments):
            yield from (x for each in arguments for x in _lazy(each))
        case n.Apply("list" | "arrange", (inner,)) if inner.span == node.span:
            yield from _lazy(inner) if not node.span.text.startswith("[") else ()


def _means(node: Piece, by_chance: frozenset[str], unsure: frozenset[str]) -> Iterator[n.Apply]:
    """`unsure` are the variables of the generators around that differ between outcomes."""
    if isinstance(node, n.Apply) and is_op(node, "expected"):
        if names := sorted(free_names(node) & unsure):
            advice = "Go through the inputs, as in `all(expected(v in C) <= p for v in V)`."
            refuse(node.span, f"`{names[0]}` may itself depend on the draws", advice)
        yield node
    elif isinstance(node, n.Generator):
        for clause in node.clauses:
            yield from _means(clause.source, by_chance, unsure)
            names = list(names_bound(clause.target))
            varies = free_names(clause.source) & (by_chance | unsure) or chooses(
                clause.source, clause.target
            )
            unsure = unsure | set(names) if varies else unsure - set(names)
            by_chance -= set(names)
            yield from (x for test in clause.tests for x in _means(test, by_chance, unsure))
        yield from _means(node.item, by_chance, unsure)
    else:
        yield from (x for child in children(node) for x in _means(child, by_chance, unsure))
