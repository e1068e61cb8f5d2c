"""Lowers a function's statements, following the type of each variable through them."""

import ast

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.nodes import Block, Expr
from approxcheck.core.source import Span, refuse
from approxcheck.core.walk import done_in
from approxcheck.language.changes import item_names, places
from approxcheck.language.changes.assignments import assign, set_field, splice
from approxcheck.language.changes.effects import EffectLowering
from approxcheck.language.expressions import build, operators
from approxcheck.language.expressions.annotations import ghost_inside, read_hint
from approxcheck.language.expressions.comprehensions import as_while, counts_on
from approxcheck.language.expressions.context import hidden
from approxcheck.language.expressions.flow import AN_ITEM, HOLDS, UNASSIGNED, defined, usable
from approxcheck.language.functions.inlining import inlined
from approxcheck.language.functions.loops import lower_loop
from approxcheck.language.text.syntax import local_names
from approxcheck.language.text.vocabulary import CONTRACT_WORDS, OR_EXTERNAL, UNSUPPORTED_STATEMENTS


class BodyLowering(EffectLowering):
    changes: tuple[str, ...] = ()  # The parameters that each `return` hands back too.

    def block(self, nodes: list[ast.stmt]) -> Block:
        lowered: list[n.Statement] = []
        for node in item_names.with_appended_named(self, nodes):
            if self.ended and self.is_cut:
                break
            before, depth = (dict(self.variables), self.items, self.counters), len(self.loops)
            with self.module.going_on():
                if self.ended:
                    self.refuse(node, "this statement can never run", "Remove it.")
                own = self._statement(node, self.span(node))
                is_inlined = self.inlines_from is not None and node.lineno >= self.inlines_from
                lowered += inlined(own, usable(before[0])) if is_inlined else own
                self.forget_temporaries()
                continue
            (self.variables, self.items, self.counters), self.loops = before, self.loops[:depth]
            self.visited = None
            self.variables |= dict.fromkeys(local_names([node]), t.NEVER)
            self.ended = False
        return tuple(lowered)

    def _statement(self, node: ast.stmt, at: Span) -> Block:
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()) | ast.Nonlocal():
                return ()
            case ast.FunctionDef(name):
                self.variables[defined(name)] = HOLDS
                if node.decorator_list:
                    self.cached[name] = getattr(self.lookup(name), "captures", ())
                return ()
            case ast.Assign([ast.Name("self" | "heap") as target], new) if self.module.is_prelude:
                return self._changed_by_prelude(target, self.value(new), at)
            case ast.Assign(targets, value):
                return self._assign(targets, self.value(value), at)
            case ast.AnnAssign():
                return self._declare(node, at)
            case ast.AugAssign():
                return self._augmented(node, at)
            case ast.Delete(targets):
                return tuple(x for target in targets for x in self._delete(target, at))
            case ast.If():
                return self._if(node, at)
            case ast.For(_, source) if counts_on(source, self):
                return self.block(as_while(node, hidden("count", at)))
            case ast.While() | ast.For():
                return lower_loop(self, node)
            case ast.Break() | ast.Continue():
                return self._jump(node)
            case ast.Assert(test, message):
                if message and not isinstance(message, ast.Constant | ast.JoinedStr):
                    self.refuse(message, "a message must be a string", "Remove it.")
                return (self.contract("assert", test),)
            case ast.Raise(error):
                self.ended = True
                return (n.Fail(self._message(error), span=at),)
            case ast.Return():
                return self._return(node, at)
            case ast.Expr(value):
                return self._bare(node, value)
        default = ("this statement", "See the language reference for what is.")
        what, advice = UNSUPPORTED_STATEMENTS.get(type(node), default)
        self.refuse(node, f"{what} is not part of the language", advice + OR_EXTERNAL)

    def _assign(self, targets: list[ast.expr], value: Expr, at: Span) -> Block:
        if any(isinstance(each, ast.Tuple | ast.List) for each in targets):
            value = build.in_order(build.present(value))
        elif declared := self.declared.get(getattr(targets[0], "id", "")):
            value = build.for_slot(value, declared)
        if targets[1:] and t.may_be(value.type, t.Made.ITERATOR):
            refuse(at, "these names would share one generator", "Make it a list.")
        return assign(self, targets, value, at)

    def _changed_by_prelude(self, target: ast.Name, new: Expr, at: Span) -> Block:
        """There, assigning `self` or `heap` changes the object, which keeps its class."""
        old = self.value(target)
        if target.id == "heap" or t.may_be(old.type, t.Made.DEQUE):
            new = build.made(new, t.Made.HEAP if target.id == "heap" else t.Made.DEQUE)
        return places.update(self, old, [new], lambda _, x: x, at, "mutates")

    def _if(self, node: ast.If, at: Span) -> Block:
        test, *known = self.test(node.test)
        if (outcome := self.decided(node.test, test)) is not None:
            self.is_cut = True
            return self.block(node.body if outcome else node.orelse)
        starts = self.span(node.body[0]), self.span(node.orelse[0]) if node.orelse else None
        sides = lambda: self.block(node.body), lambda: self.block(node.orelse)
        return (self.branch(test, sides, starts, at, known),)

    def _message(self, error: ast.expr | None) -> tuple[str | Expr, ...]:
        match error:
            case ast.Call(_, [ast.JoinedStr(pieces)]) if self.module.is_prelude:
                return tuple(
                    self.value(x.value) if type(x) is ast.FormattedValue else ast.literal_eval(x)
                    for x in pieces
                )
        return (f"it raises {ast.unparse(error) if error else 'an error'}",)

    def _augmented(self, node: ast.AugAssign, at: Span) -> Block:
        target, operand = build.present(self.value(node.target)), self.value(node.value)
        sources = [operand]
        if (
            isinstance(node.op, ast.Add)
            and t.may_be(target.type, t.LISTS)
            and not t.may_be(operand.type, t.Made.LIST | t.Made.SHORT)
        ):
            operand = build.listed(operand, operand.span)  # `+=` takes what `+` does not.

        def new(old: Expr, x: Expr) -> Expr:
            return operators.binary(node.op, old, x, at)

        is_new = not t.is_mutable(target.type) or t.may_be(operand.type, t.Made.VIEW)
        if is_new and self.variables.get(getattr(node.target, "id", "")) == AN_ITEM:
            return assign(self, [node.target], new(target, operand), at)
        if target.type == t.NEVER and not build.is_place(target):
            return self.discarded(target)
        if (
            isinstance(target, n.Apply)
            and target.op == "present"
            and type(node.target) is not ast.Name
        ):
            target = target.arguments[0]  # `new` looks for `None` itself.
        if isinstance(node.target, ast.Attribute):
            owner = getattr(target, "container", target)
            if not (t.is_mutable(target.type) and t.is_mutable(owner.type)):
                return set_field(self, target, [operand], new, at)
        return places.update(self, target, [operand], new, at, "augments", True, sources)

    def _delete(self, target: ast.expr, at: Span) -> Block:
        match target:
            case ast.Subscript(xs, ast.Slice() as ends):
                return splice(self, xs, ends, build.list_of(at=at), at)
            case ast.Subscript(container, key):
                method = ast.copy_location(ast.Attribute(container, "pop"), target)
                type_ = self.value(container).type
                is_counter = t.may_be(type_, t.Made.COUNTER) and not t.may_be(type_, t.Made.DICT)
                given = [key, ast.copy_location(ast.Constant(0), key)] if is_counter else [key]
                return self.discarded(
                    self.value(ast.copy_location(ast.Call(method, given, []), target))
                )
            case ast.Name(name):
                self.value(target)
                self.lose_items(name, -1, at)
                self.define(name, t.NEVER, at)  # What reads the name later must not find it.
                self.variables[name] = UNASSIGNED
                return ()
        self.refuse(target, "this cannot be deleted", "Delete a name or `xs[i]`.")

    def _bare(self, node: ast.stmt, written: ast.expr) -> Block:
        word = self.word_of(node)
        if word not in CONTRACT_WORDS:
            value = self.value(written)
            has_effect = done_in(value) or value.type in (t.NONE, t.NEVER)
            if not (has_effect or (isinstance(value, n.Index) and type(written) is ast.Call)):
                self.refuse(node, "this value is not used", "Assign it, or state it with `assert`.")
            return self.discarded(value)
        if word == "hint":
            hints = [self.stated("hint", node)] if self.module.reads_hints else []
            return tuple(x for x in hints if self.module.only_hint in (None, x.span))
        if word in ("invariant", "decreases"):
            self.refuse(node, f"`{word}` is out of place", "Put it at the top of a loop's body.")
        if not self.is_claim:
            advice = (
                "Decorate the function with `@algorithm(...)` or `@lemma(...)`, or use `assert`."
            )
            self.refuse(node, f"`{word}` belongs in a claim, but this is a helper", advice)
        if node not in self.function.body:
            advice = "Move it out, and write a condition as `not condition or ...`."
            self.refuse(node, f"`{word}` cannot be inside a branch or a loop", advice)
        return (self.stated("requires" if word == "requires" else "ensures", node),)

    def _declare(self, node: ast.AnnAssign, at: Span) -> Block:
        if not isinstance(node.target, ast.Name):
            self.refuse(node.target, "only a name can be annotated", "Remove the annotation.")
        annotation = ghost_inside(node.annotation, self.module) or node.annotation
        if type_ := read_hint(annotation, self.module):
            self.declared[node.target.id] = type_
        if node.value is None and node.target.id not in self.ghosts:
            return ()
        value = self.value(node.value) if node.value else _first_witness(type_, at)
        return self._assign([node.target], value, at)

    def _jump(self, node: ast.Break | ast.Continue) -> Block:
        if not self.loops:
            self.refuse(node, "this is outside a loop", "Remove it.")
        is_break, loop = isinstance(node, ast.Break), self.loops[-1]
        step = () if is_break else loop.step()
        (loop.breaks if is_break else loop.continues).append(self.variables)
        self.ended = True
        return (*step, n.Jump("break" if is_break else "continue", span=self.span(node)))

    def _return(self, node: ast.Return, at: Span) -> Block:
        if self.is_claim and node is not self.function.body[-1]:
            advice = "Use `break` or `if`/`else`, or move this code into a helper, which may."
            self.refuse(node, "a claim cannot return early, as that would skip `ensures`", advice)
        match node.value:
            case None | ast.Constant(None) if self.is_claim:
                self.ended = True
                return ()
            case None:
                value: Expr = build.none(at)
            case ast.BoolOp() | ast.BinOp() if self.declared_result() == t.BOOL:
                value = self.condition(node.value)
                _refuse_numbers(value)
            case _:
                value = self.value(node.value)
        return self.returning(value, at)

    def returning(self, value: Expr, at: Span) -> Block:
        self.forbid_ghosts(value)
        declared = self.declared_result()
        if declared and not t.fits((value := build.for_slot(value, declared)).type, declared):
            problem = f"is declared to return {declared}, but this is {value.type}"
            refuse(
                value.span,
                f"`{self.function.name}` {problem}",
                "Change the annotation or the value.",
            )
        if t.function_in(value.type):
            refuse(value.span, "a function cannot be returned", "Define it where it is used.")
        if self.changes:
            value = build.tuple_of(
                value, *(self.variable(x, at) for x in self.changes), at=value.span
            )
        self.ended = True
        return (n.Return(value, span=at),)

    def declared_result(self) -> t.Type | None:
        written = self.function.returns
        if self.is_claim or written is None or isinstance(written, ast.Constant):
            return None
        return read_hint(written, self.module)


def _refuse_numbers(truth: Expr) -> None:
    """In a `-> bool` helper, `return C and ...` means its truth. A caller could tell a number from
    its truth, by adding or comparing it.
    """
    match truth:
        case n.Junction(word, operands):
            for operand in operands[-1:] if word == "and" else operands:
                _refuse_numbers(operand)
        case n.Apply("truth", (value,)) if (
            value.type in (t.INT, t.REAL) or type(value.type) is t.OptionalType
        ):
            what = "a number" if t.is_number(value.type) else value.type
            problem = f"this is {what}, but the helper returns bool"
            refuse(value.span, problem, "Compare it with 0, or wrap it in `bool(...)`.")


def _first_witness(type_: t.Type | None, at: Span) -> Expr:
    """A value for a ghost that is declared without one."""
    match type_:
        case t.SetType():
            return build.as_set(build.list_of(at=at), at)
        case t.DictType():
            return build.dict_of(build.list_of(at=at), at)
        case t.Scalar():
            return build.literal(False, at)
    refuse(at, f"a ghost of {type_} needs a first value", "Add `= ...`.")
