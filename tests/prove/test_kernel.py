"""The kernel accepts no proof of a false goal, whatever the proof says."""

import importlib
import pkgutil
import random
from collections import Counter
from dataclasses import replace
from functools import cache

import pytest

from approxcheck.analyses.verdict import verify_and_diagnose
from approxcheck.api.claims import Claim
from approxcheck.basics.errors import InternalError
from approxcheck.language.declarations.rereading import with_hints
from approxcheck.obligations.goals import obligations_of
from approxcheck.prove import search
from approxcheck.prove.attempts import Attempts
from approxcheck.prove.formulas import algebra as a
from approxcheck.prove.formulas.terms import (
    BOOL,
    FALSE,
    INT,
    ONE,
    REAL,
    TRUE,
    ZERO,
    Sort,
    Term,
    generalized,
    subterms,
    variable,
)
from approxcheck.prove.kernel.check import Rejected, check
from approxcheck.prove.kernel.facts import Weighted
from approxcheck.prove.kernel.steps import (
    Cite,
    Clash,
    Cut,
    Equate,
    Instantiate,
    Name,
    Question,
    Solve,
    Unfold,
)
from approxcheck.prove.search import cases, counting
from approxcheck.prove.translate.goals import goals_of
from approxcheck.prove.translate.paths import Goal, ProofPath
from approxcheck.solve import second_opinion
from approxcheck.verification.settings import Settings
from tests.support.effort import amount
from tests.support.specs import definition, holds, lemma

SETS = "A: set[V], B: set[V], u: V, w: dict[V, Real], F: set[set[V]]"
TOTAL = "sum(w[v] for v in {})".format
# Each claim holds with its precondition, and is false without it.
CLAIMS = [
    ("A <= B", "len(A) <= len(B)"),
    ("not A & B", "len(A | B) == len(A) + len(B)"),
    ("u not in A", f"{TOTAL('A | {u}')} == {TOTAL('A')} + w[u]"),
    ("all(w[v] >= 0 for v in V)", f"{TOTAL('A & B')} <= {TOTAL('A')}"),
    ("all(w[v] >= 0 for v in A)", f"all(w[v] <= {TOTAL('A')} for v in A)"),
    ("u in A", "min(w[v] for v in A | B | {u}) == min(w[v] for v in A | B)"),
    ("all(len(e) == 2 for e in F)", "all(any(x != y for x in e for y in e) for e in F)"),
    ("B | {u} in F", "any(u in e for e in F) and len(F) > 0"),
    ("any(v in B for v in A)", "len(A & B) >= 1 and len(B) >= 1"),
]


@cache
def proved_and_false(premise, conclusion):
    """A proof of the true claim, and the goal less that premise, in the very same terms."""
    assert not holds(lemma(SETS, conclusion, V=2))
    claim = definition(lemma(SETS, f"requires({premise})", conclusion))
    (key,) = (each.key for each in obligations_of(claim) if each.kind == "postcondition")
    found = goals_of(claim, (), lambda _: False).by_key
    goal = next(each for each in found[key] if "V is empty" not in each.path.story)
    plain = definition(lemma(SETS, "True"))
    inputs = len(goals_of(plain, (), lambda _: False).by_key.popitem()[1][0].path.known)
    own = goal.path.known[inputs : inputs + 1]
    check(goal, proof := cases.proof_of(goal))
    known = tuple(each for each in goal.path.known if each not in own)
    return proof, Goal(replace(goal.path, known=known), goal.claim), own[0]


def steps_in(proof):
    for step in proof:
        yield step
        yield from steps_in(step.proof) if isinstance(step, Cut) else ()


def damaged(proof, chance, terms, missing):
    """With one change. Some of the changes try to smuggle in the missing premise."""
    steps, at = list(proof), chance.randrange(len(proof) + 1)
    step = steps[at] if at < len(steps) else None

    def some(test):
        return chance.choice([each for each in terms if test(each)] or terms)

    def changed(part):
        if isinstance(part, Term):
            return some(lambda x: x.sort == part.sort or chance.random() < 0.05)
        if not (isinstance(part, tuple) and part) or isinstance(part, Sort):
            return chance.choice([INT, REAL, BOOL]) if isinstance(part, Sort) else part
        parts, i = list(part), chance.randrange(len(part))
        parts[i : i + 1] = [changed(parts[i])] * (hasattr(part, "_make") or chance.random() < 0.6)
        return getattr(part, "_make", tuple)(parts)

    kind, quantifier = chance.randrange(8), some(lambda x: x.op == "exists")
    formula = chance.choice([missing, FALSE, some(lambda x: x.sort == BOOL)])
    value = some(lambda x: x.sort == quantifier.args[0].sort) if quantifier.args else ONE
    if isinstance(step, Cut) and kind < 4:
        steps[at] = chance.choice(
            [
                step._replace(proof=damaged(step.proof, chance, terms, missing)),
                Cut(formula, step.proof),
            ]
        )
    elif step and kind < 4:
        steps[at] = changed(step)
    elif kind == 4:
        del steps[at : at + 1]
    elif kind == 5:
        inner = chance.choice([(), (Clash(formula),), proof])
        steps.insert(at, Cut(formula, inner, chance.choice([None, value])))
    else:
        steps.insert(at, chance.choice([Name, Instantiate])(quantifier, value))
    return tuple(steps)


@pytest.mark.parametrize(("premise", "conclusion"), CLAIMS)
def test_no_damaged_proof_of_a_false_goal_is_accepted(premise, conclusion, figures):
    proof, goal, missing = proved_and_false(premise, conclusion)
    asked = (
        x for each in steps_in(proof) if isinstance(each, Solve) for x in each.question.formulas
    )
    terms = list(subterms(missing, goal.claim, *goal.path.known, *asked))
    reasons, chance = Counter(), random.Random(0)
    for _ in range(amount(100, 1000)):
        attempt = without(proof, missing) if chance.random() < 0.5 else proof
        for _ in range(chance.randint(1, 3)):
            attempt = damaged(attempt, chance, terms, missing)
        with pytest.raises(Rejected) as rejection:
            check(goal, attempt)
        reasons[str(rejection.value)] += 1
    figures(f"kernel: {reasons.total()} damaged proofs, {len(reasons)} reasons")
    assert len(reasons) > 3


def without(proof, missing):
    """It no longer tells the solver the premise, so only the solver can see what is wrong."""

    def less(step):
        if isinstance(step, Solve):
            formulas = tuple(each for each in step.question.formulas if each is not missing)
            return step._replace(question=step.question._replace(formulas=formulas))
        return step._replace(proof=without(step.proof, missing)) if isinstance(step, Cut) else step

    return tuple(map(less, proof))


def solving(*formulas, schemas=(), universals=()):
    conjuncts = tuple(x for each in formulas for x in a.conjuncts(each))
    return Solve(
        Question(conjuncts, schemas, universals, frozenset(), ()), "whole", "triggers", 50_000
    )


def forgeries():
    """For each side condition: true hypotheses, and a refutation that only that condition stops."""
    n, k, r, S = variable(INT), variable(INT), variable(REAL), variable(Sort("set", (INT, BOOL)))
    f, ones = variable(Sort("map", (INT, INT))), a.lambda_(r, ONE)
    is_large, all_integers = a.at_most(ONE, a.at(f, n)), a.set_(n, TRUE)
    large = a.exists(n, is_large)
    old = Name(large, k)
    small = a.not_(a.body_at(large, k))
    yield "a name is not new", [large, small], [old, Clash(old.says())]
    halves = a.exists(r, a.and_(a.less(ZERO, r), a.less(r, ONE)))
    whole = Name(halves, variable(INT))
    yield "a name has the wrong sort", [halves], [whole, solving(halves, whole.says())]
    between = a.exists(n, a.and_(a.less(ZERO, a.add(n, n)), a.less(a.add(n, n), a.number(2))))
    half = Instantiate(between, a.inverse(a.number(2)))
    yield "an instance has the wrong sort", [a.not_(between)], [half, Clash(between)]
    complete = a.exists(S, a.forall(n, a.at(S, n)))
    everything = Instantiate(complete, all_integers)
    yield "a set may be infinite", [a.not_(complete)], [everything, Clash(complete)]
    yield "only a finite set is a value", [], [Unfold(all_integers)]
    reals = variable(Sort("set", (REAL, BOOL)))
    mixed = Cite("termwise", (INT,), ((Weighted(a.number(-1), reals, ones),), S))
    yield "no fact takes these arguments", [], [mixed]
    yield "no fact takes these arguments", [], [Cite("fermat", (), ())]
    yield "these are not two sets", [], [Equate(S, reals)]
    yield "these are not two sets", [], [Equate(f, f)]
    yield "a set may be infinite", [], [Equate(S, all_integers)]
    for_all = Cut(small, (Clash(small),), arbitrary=k)
    yield "a variable is not arbitrary", [large, small], [for_all, Clash(large)]
    yield "a premise is not known", [], [solving(FALSE)]
    yield "a schema is not known", [], [solving(schemas=((ONE, FALSE),))]
    general = generalized(a.sum_(n, a.at(S, n), ONE))[0]
    (parameter,) = general.free
    count = Cite("empty", (INT,), (parameter,))
    yield "a trigger lacks a parameter", [], [count, solving(schemas=((ONE, count.says()),))]
    yield "a cut needs a closed formula", [], [Cut(a.at(parameter, ONE), ())]
    yield "this is no closed quantifier", [], [solving(universals=(small,))]
    yield "Z3 finds no contradiction", [large], [solving(large)]
    yield "nothing clashes", [a.or_(large, small)], [Clash(a.or_(large, small))]
    yield "a case is left open", [], [Cut(FALSE, ())]
    inner = Cut(a.not_(large), (Cut(small, (Clash(large),)),))
    yield "nothing clashes", [], [inner, Clash(large)]


@pytest.mark.parametrize(("reason", "known", "proof"), list(forgeries()))
def test_each_side_condition_stops_a_forgery(reason, known, proof):
    with pytest.raises(Rejected, match=reason):
        check(Goal(ProofPath({}, tuple(known)), FALSE), tuple(proof))


def test_a_minimum_of_nothing_is_one_number():
    x, f, p = variable(INT), variable(Sort("map", (INT, REAL))), variable(BOOL)
    for value in (ONE, a.at(f, x)):
        assert a.substituted(a.min_(x, a.and_(a.equal(x, ONE), p), value), {p: FALSE}) is ZERO


def test_a_search_that_forgets_a_side_condition_proves_nothing(monkeypatch):
    def careless(table, model, case):
        """It takes each inequality that the model breaks for a lemma."""
        claim = a.at_most(*(each.total for each in table.columns))
        if model.holds(claim):
            claim = a.at_most(*claim.args[::-1])
        return counting.Lemma(claim, Cite("empty", (), ()), TRUE, table, [])

    monkeypatch.setattr(counting.Table, "lemma_against", careless)
    monkeypatch.setattr(counting.Table, "cut", lambda _, lemma: Cut(lemma.formula, ()))
    claim = with_hints(definition(lemma(SETS, "len(A) <= len(B)")))
    assert "the kernel rejects" in Attempts(claim).gap_in(obligations_of(claim)[0].key).reason


def test_the_search_builds_terms_only_with_the_trusted_constructors():
    for found in pkgutil.iter_modules(search.__path__):
        module = importlib.import_module(f"{search.__name__}.{found.name}")
        assert not {"make", "bind", "terms"} & set(vars(module))


COUNTING = lemma("A: set[V], B: set[V]", "requires(A <= B)", "len(A) <= len(B)")


def cross_checked():
    settings = Settings(prove=True, cross_check=True)
    return Claim(definition(COUNTING))._do(verify_and_diagnose, settings, 1, {}, {})


def test_cvc5_confirms_a_proof():
    result = cross_checked()
    assert result.proved and not any(each.note for each in result.obligations)


def test_a_proof_that_cvc5_cannot_confirm_gets_a_note(monkeypatch):
    monkeypatch.setattr(second_opinion, "answer_to_prover", lambda _: None)
    result = cross_checked()
    assert result.proved and result.obligations[0].note == second_opinion.UNCONFIRMED


def test_a_proof_that_cvc5_refutes_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(second_opinion, "answer_to_prover", lambda _: True)
    with pytest.raises(InternalError, match="disagree on a step"):
        cross_checked()
