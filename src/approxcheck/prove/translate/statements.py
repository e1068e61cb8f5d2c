"""Runs the statements of helpers and of expressions, following all branches at once."""

from collections.abc import Collection, Mapping
from typing import assert_never

from approxcheck.core import nodes as n
from approxcheck.core.hazards import chooses
from approxcheck.core.source import Span
from approxcheck.core.types import SetType
from approxcheck.core.walk import assigned_in
from approxcheck.prove.formulas.algebra import and_, not_, or_
from approxcheck.prove.formulas.terms import FALSE, NOTHING, TRUE, Sort, Term, Untranslatable
from approxcheck.prove.translate.context import Env, Event, Value
from approxcheck.prove.translate.expressions import ExpressionEvaluator, merged
from approxcheck.prove.translate.loops import Exits, Jump, Summary
from approxcheck.prove.translate.streams import Step
from approxcheck.prove.translate.values import either, unread


class Runner(ExpressionEvaluator):
    def __init__(
        self,
        empty: Collection[str] = (),
        sorts: Mapping[str, Sort] | None = None,
        skipped: Collection[Span] = (),
    ) -> None:
        super().__init__(empty, sorts or {})
        self.skipped = skipped  # The hints that may not be assumed.
        self.obstacles: dict[Span, str] = {}  # What could not be translated, at each place in it.
        self.summed_up: set[Span] = set()

    def call(self, helper: n.Helper, arguments: Env) -> Value:
        if helper.is_recursive:
            raise Untranslatable("recursion")
        if not helper.is_lemma:
            return self._result(helper, arguments)
        self.events.append(Event(None, TRUE, self.statement_of(helper, arguments), is_cited=True))
        return TRUE

    def statement_of(self, lemma: n.Helper, arguments: Env) -> Term:
        """What a proved lemma says of the arguments. That it raises no error is proved with it."""
        with self.apart() as events:
            holds = self.as_term(self._result(lemma, arguments), lemma.result)
        return and_(*(each.known for each in events if not each.at), holds)

    def _result(self, helper: n.Helper, arguments: Env) -> Value:
        exits: Exits = []
        self._block(helper.body, dict(arguments), exits, TRUE)
        returns = [(taken, value) for taken, value in exits if not isinstance(value, Jump)]
        result = returns.pop()[1] if returns else unread(NOTHING)
        for taken, value in reversed(returns):
            result = either(taken, *(self.as_term(x, helper.result) for x in (value, result)))
        return result

    def do(self, block: n.Block, env: Env) -> None:
        self._block(block, env, exits := Exits(), TRUE)
        if exits:
            raise Untranslatable("a jump out of an expression")

    def _block(self, block: n.Block, env: Env, exits: Exits, taken: Term) -> Term:
        """Gives the condition under which it runs to its end. `taken` are the branches so far."""
        goes_on = TRUE
        for statement in block:
            with self.within(Step(None, goes_on)):
                goes_on = and_(goes_on, self._statement(statement, env, exits, taken))
        return goes_on

    def _statement(self, statement: n.Statement, env: Env, exits: Exits, taken: Term) -> Term:
        match statement:
            case n.Assign(targets, node):
                value = self.value(node, env)
                for target in targets:
                    self.bind(target, value, env)
            case n.Update(place, node):

                def new(old: Term) -> Term:
                    env[n.OLD] = old
                    return self.term(node, env)

                self.change(place, new, env)
            case n.Fail():
                self.require(statement, FALSE)
                return FALSE
            case n.If():
                return self._if(statement, env, exits, taken)
            case n.Contract() if statement.is_hint:
                self._hint(statement, env)
            case n.Contract(_, test):
                self.require(statement, self.test(test, env))
            case n.Return(node):
                exits.append((taken, self.value(node, env)))
                return FALSE
            case n.Jump(word):
                exits.append((taken, Jump(word, dict(env))))
                return FALSE
            case n.For():
                ends = Summary(self, self._block, statement, env).result(env, exits, taken)
                if all(
                    isinstance(env.get(x), Term)
                    for x in assigned_in((statement,))
                    if x in statement.joined
                ):
                    self.summed_up.add(statement.span)
                return ends
            case n.While():
                return self.while_loop(statement, env, exits, taken)
            case _:
                assert_never(statement)
        return TRUE

    def while_loop(self, loop: n.While, env: Env, exits: Exits, taken: Term) -> Term:
        raise Untranslatable("a `while` loop, or one with invariants, inside a helper")

    def _if(self, branch: n.If, env: Env, exits: Exits, taken: Term) -> Term:
        def side(condition: Term, block: n.Block) -> tuple[Term, Env]:
            with self.within(Step(None, condition)):
                ends = self._block(block, inner := dict(env), exits, and_(taken, condition))
            return and_(condition, ends), inner

        holds = self.test(branch.test, env)
        (yes, a), (no, b) = side(holds, branch.then), side(not_(holds), branch.otherwise)
        if FALSE in (yes, no):
            env |= b | a if no is FALSE else a | b
        else:
            env |= a | b | {name: merged(holds, a[name], b[name]) for name in a if name in b}
        return or_(yes, no)

    def _hint(self, hint: n.Contract, env: Env) -> None:
        """It answers for the errors inside it too."""
        if hint.span in self.skipped:
            return
        try:
            with self.apart() as events:
                self.require(hint, self.test(hint.test, dict(env)))
        except Untranslatable as reason:
            self.obstacles[hint.span] = str(reason)
            return
        self.events += (x._replace(at=x.at and hint.span) for x in events)
        match hint.test:  # A set that has been given a form keeps it.
            case n.Compare(("==",), (n.Variable(name, type=SetType() as own), form)):
                with self.apart() as events:
                    value = self.term(form, dict(env))
                if value.sort == self.sort(own) and not chooses(form):
                    self.events += (each for each in events if not each.at)
                    env[name] = value
