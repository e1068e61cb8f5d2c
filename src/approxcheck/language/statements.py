"""Lowers a function's statements, following the type of each variable through them."""

import ast

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.source import Span, refuse
from approxcheck.language import operators as build
from approxcheck.language.annotations import ghost_inside, read_type
from approxcheck.language.assignments import assign, update
from approxcheck.language.body import Body
from approxcheck.language.loops import lower_loop
from approxcheck.language.vocabulary import CONTRACT_WORDS, UNSUPPORTED_STATEMENTS


class BodyLowering(Body):
    def block(self, nodes: list[ast.stmt]) -> Block:
        lowered: list[n.Statement] = []
        for node in nodes:
            if self.ended:
                self.refuse(node, "this statement can never run", "Remove it.")
            lowered += self._statement(node, self.span(node))
        return tuple(lowered)

    def _statement(self, node: ast.stmt, at: Span) -> Block:
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()):
                return ()
            case ast.Assign(targets, value):
                return assign(self, targets, self.value(value), at)
            case ast.AnnAssign():
                return self._declare(node, at)
            case ast.AugAssign(target, operator, operand):
                return self._augmented(target, operator, self.value(operand), at, by_method=False)
            case ast.Expr(ast.Call(ast.Attribute(xs, "append" | "extend" as method), [x], [])):
                given = self.value(x)
                more = (
                    build.list_of(given, at=at) if method == "append" else build.listed(given, at)
                )
                return self._augmented(xs, ast.Add(), more, at, by_method=True)
            case ast.If(test, then, otherwise):
                starts = self.span(then[0]), self.span(otherwise[0]) if otherwise else None
                sides = lambda: self.block(then), lambda: self.block(otherwise)
                return (self.branch(self.test(test), sides, starts, at),)
            case ast.While() | ast.For():
                return lower_loop(self, node)
            case ast.Break() | ast.Continue():
                return (self._jump(node),)
            case ast.Assert(test, message):
                if message and not isinstance(message, ast.Constant):
                    self.refuse(message, "a message must be a plain string", "Remove it.")
                return (self.contract("assert", test),)
            case ast.Raise(ast.Call(_, [ast.JoinedStr(pieces)])) if self.module.is_prelude:
                self.ended = True
                return (n.Fail(tuple(map(self._message_part, pieces)), span=at),)
            case ast.Return():
                return self._return(node, at)
            case ast.Expr(value):
                return (self._bare(node, value),)
        default = ("this statement", "See the language reference for what is.")
        what, advice = UNSUPPORTED_STATEMENTS.get(type(node), default)
        self.refuse(node, f"{what} is not part of the language", advice)

    def _message_part(self, piece: ast.expr) -> str | Expr:
        if isinstance(piece, ast.FormattedValue):
            return self.value(piece.value)
        return str(ast.literal_eval(piece))

    def _augmented(
        self, target: ast.expr, operator: ast.operator, operand: Expr, at: Span, by_method: bool
    ) -> Block:
        if isinstance(operator, ast.Add) and t.may_be(operand.type, t.Made.RANGE):
            operand = build.listed(operand, operand.span)  # `+=` takes what `+` does not.
        return update(
            self,
            target,
            lambda old: build.binary(operator, old, operand, at),
            at,
            by_method=by_method,
        )

    def _bare(self, node: ast.stmt, value: ast.expr) -> n.Contract:
        word = self.word_of(node)
        if word not in CONTRACT_WORDS:
            self.value(value)
            self.refuse(node, "this value is not used", "Assign it, or state it with `assert`.")
        if not self.is_claim:
            advice = (
                "Decorate the function with `@algorithm(...)` or `@lemma(...)`, or use `assert`."
            )
            self.refuse(node, f"`{word}` belongs in a claim, but this is a helper", advice)
        if word in ("invariant", "decreases"):
            self.refuse(node, f"`{word}` is out of place", "Put it at the top of a loop's body.")
        if node not in self.function.body:
            advice = "Move it out, and write a condition as `not condition or ...`."
            self.refuse(node, f"`{word}` cannot be inside a branch or a loop", advice)
        return self.stated("requires" if word == "requires" else "ensures", node)

    def _declare(self, node: ast.AnnAssign, at: Span) -> Block:
        if not isinstance(node.target, ast.Name):
            self.refuse(node.target, "only a name can be annotated", "Remove the annotation.")
        annotation = ghost_inside(node.annotation, self.module) or node.annotation
        type_ = self.declared[node.target.id] = t.plain(read_type(annotation, self.module))
        if node.value is None and node.target.id not in self.ghosts:
            return ()
        value = self.value(node.value) if node.value else _first_witness(type_, at)
        return assign(self, [node.target], value, at)

    def _jump(self, node: ast.Break | ast.Continue) -> n.Jump:
        if not self.loops:
            self.refuse(node, "this is outside a loop", "Remove it.")
        is_break = isinstance(node, ast.Break)
        (self.loops[-1].breaks if is_break else self.loops[-1].continues).append(self.variables)
        self.ended = True
        return n.Jump("break" if is_break else "continue", span=self.span(node))

    def _return(self, node: ast.Return, at: Span) -> Block:
        if self.is_claim and node is not self.function.body[-1]:
            advice = "Use `break` or `if`/`else`, or move this code into a helper, which may."
            self.refuse(node, "a claim cannot return early, as that would skip `ensures`", advice)
        self.ended = True
        match node.value:
            case None | ast.Constant(None) if self.is_claim:
                return ()
            case None:
                self.refuse(node, "a helper must return a value", "Write `return value`.")
            case ast.BoolOp() | ast.BinOp() if self._returns_bool():
                value = self.condition(node.value)
                _refuse_numbers(value)
            case _:
                value = self.value(node.value)
        self.forbid_ghosts(value)
        return (n.Return(value, span=at),)

    def _returns_bool(self) -> bool:
        declared = self.function.returns
        if self.is_claim or declared is None or isinstance(declared, ast.Constant):
            return False
        return read_type(declared, self.module) == t.BOOL


def _refuse_numbers(truth: Expr) -> None:
    """In a `-> bool` helper, `return C and ...` means its truth. A caller could tell a number from
    its truth, by adding or comparing it.
    """
    match truth:
        case n.Junction(word, operands):
            for operand in operands[-1:] if word == "and" else operands:
                _refuse_numbers(operand)
        case n.Apply("truth", (value,)) if value.type in (t.INT, t.REAL):
            refuse(
                value.span, "this is a number, but the helper returns bool", "Compare it with 0."
            )


def _first_witness(type_: t.Type, at: Span) -> Expr:
    """A value for a ghost that is declared without one."""
    match type_:
        case t.SetType():
            return build.as_set(build.list_of(at=at), at)
        case t.DictType():
            return build.dict_of(build.list_of(at=at), at)
        case t.Scalar():
            return build.literal(False, at)
    refuse(at, f"a ghost of {type_} needs a first value", "Add `= ...`.")
