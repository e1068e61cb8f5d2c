"""Checks a function's body, following the type of each variable through branches and loops."""

import ast
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Literal

from approxcheck.language import order, sugar
from approxcheck.language.annotations import Lookup, ghost_inside, read_type
from approxcheck.language.calls import bind_arguments
from approxcheck.language.expressions import ExpressionChecker, Unusable, Variables
from approxcheck.language.flow import Exits, merge, stale_generators, usable
from approxcheck.language.items import Item, singles
from approxcheck.language.loops import check_loop
from approxcheck.language.source import placed, refuse, span_of
from approxcheck.language.tree import (
    Assign,
    Block,
    Contract,
    If,
    Jump,
    Return,
    Statement,
    Word,
    free_names,
    is_call_of,
    names_bound,
    note,
    number_of,
    reachable,
    text_of,
    type_of,
)
from approxcheck.language.types import (
    NEVER,
    DictType,
    ListType,
    Made,
    Mismatch,
    StreamType,
    TupleType,
    Type,
    as_given,
    fits,
    is_mutable,
    join,
    may_be,
    plain,
)
from approxcheck.language.vocabulary import CONTRACT_WORDS, UNSUPPORTED_STATEMENTS

ContractWord = Literal["requires", "invariant", "decreases", "ensures"]

_UNASSIGNED = Unusable("is used before it is assigned", "Assign it first.")
_GHOST = Unusable(
    "is a ghost, which only invariants and other ghosts may read",
    "Make it an ordinary variable, or make what reads it a ghost too.",
)


class BodyChecker(ExpressionChecker):
    def __init__(
        self, lookup: Lookup, function: ast.FunctionDef, parameters: Mapping[str, Type], claim: bool
    ) -> None:
        self.local_names = _local_names(function.body) | set(parameters)
        unassigned: Variables = dict.fromkeys(sorted(self.local_names), _UNASSIGNED)
        super().__init__(lookup, unassigned | {name: plain(t) for name, t in parameters.items()})
        self.function, self.in_claim = function, claim
        self.declared: dict[str, Type] = {}
        self.ghosts = self._declared_ghosts(parameters)
        self.captured: dict[str, frozenset[str]] = {}  # What each stored generator reads.
        self.loops: list[Exits] = []
        self.items_changed: list[Item] = []  # Those of the loops around this point.
        self.returns: dict[ast.Return, Type] = {}
        self.ended = False  # The last statement jumped away.
        order.mark_unused_orders(function, lookup)

    def _declared_ghosts(self, parameters: Mapping[str, Type]) -> frozenset[str]:
        ghosts = set()
        for node in ast.walk(self.function):
            if isinstance(node, ast.AnnAssign) and ghost_inside(node.annotation, self.lookup):
                name = ast.unparse(node.target)
                if not self.in_claim or name in parameters:
                    refuse(node, "only a claim's own local can be a ghost", "Remove `Ghost`.")
                ghosts.add(name)
        return frozenset(ghosts)

    @contextmanager
    def ghosts_hidden(self) -> Iterator[None]:
        with self.inner_scope():
            self.variables |= dict.fromkeys(self.ghosts, _GHOST)
            yield

    def block(self, nodes: list[ast.stmt]) -> Block:
        checked: list[Statement] = []
        for node in nodes:
            if self.ended:
                refuse(node, "this statement can never run", "Remove it.")
            checked += self._statement(node)
        return tuple(checked)

    def _statement(self, node: ast.stmt) -> Block:
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()):
                return ()
            case ast.Assign(targets, value):
                return self._change(node, targets, value)
            case ast.AnnAssign():
                return self._declare(node)
            case ast.AugAssign(target, op, value):
                return self.block(sugar.augmented(node, target, op, value))
            case ast.Expr(ast.Call(ast.Attribute(xs, "append" | "extend" as method), [x], [])):
                return self.block(sugar.grown(node, xs, method, x))
            case ast.If():
                return (self._if(node),)
            case ast.While() | ast.For():
                return check_loop(self, node)
            case ast.Break() | ast.Continue():
                return (self._jump(node),)
            case ast.Assert(test, message):
                if message and not isinstance(message, ast.Constant):
                    refuse(message, "a message must be a plain string", "Remove it.")
                with self.ghosts_hidden():
                    self.condition(test)
                self._no_choice(test)
                return (Contract("assert", test, text_of(test), span_of(test)),)
            case ast.Return():
                return self._return(node)
            case ast.Expr(value):
                return (self._bare(node, value),)
        default = ("this statement", "See the language reference for what is.")
        what, advice = UNSUPPORTED_STATEMENTS.get(type(node), default)
        refuse(node, f"{what} is not part of the language", advice)

    def is_taken(self, name: str) -> bool:
        return name in self.variables or self.lookup(name) not in (None, Word(name))

    def word_of(self, node: ast.AST) -> str | None:
        """The approxcheck word that a statement or an expression calls."""
        match node.value if isinstance(node, ast.Expr) else node:
            case ast.Call(ast.Name(name)) if name not in self.local_names:
                return word.name if isinstance(word := self.lookup(name), Word) else None
        return None

    def _bare(self, node: ast.stmt, value: ast.expr) -> Contract:
        word = self.word_of(node)
        if word not in CONTRACT_WORDS:
            self.value(value)
            refuse(node, "this value is not used", "Assign it, or state it with `assert`.")
        if not self.in_claim:
            advice = (
                "Decorate the function with `@algorithm(...)` or `@lemma(...)`, or use `assert`."
            )
            refuse(node, f"`{word}` belongs in a claim, but this is a helper", advice)
        if word in ("invariant", "decreases"):
            refuse(node, f"`{word}` is out of place", "Put it at the top of a loop's body.")
        if node not in self.function.body:
            advice = "Move it out, and write a condition as `not condition or ...`."
            refuse(node, f"`{word}` cannot be inside a branch or a loop", advice)
        test, label = self.contract_parts(node)
        return self.contract("requires" if word == "requires" else "ensures", test, label)

    def contract_parts(self, node: ast.stmt) -> tuple[ast.expr, str]:
        assert isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
        call = node.value
        parts = bind_arguments(
            call, call.args, ["claim", "label"], optional=["label"], keywords=["label"], positions=2
        )
        if isinstance(parts["claim"], ast.Tuple):
            refuse(parts["claim"], "a tuple is always true", "Remove the inner parentheses.")
        if isinstance(parts["claim"], ast.ListComp):
            advice = "Wrap it in `all(...)` or `any(...)`, or compare its `len`."
            refuse(parts["claim"], "a list is true whenever it is not empty", advice)
        match parts.get("label"):
            case None:
                return parts["claim"], text_of(parts["claim"])
            case ast.Constant(str(label)):
                return parts["claim"], label
        refuse(parts["label"], "a label must be a string", "Join conditions with `and`.")

    def contract(self, word: ContractWord, test: ast.expr, label: str) -> Contract:
        if word == "invariant":
            self.condition(test)
        else:
            with self.ghosts_hidden():
                (self.integer if word == "decreases" else self.condition)(test)
        self._no_choice(test)
        return Contract(word, test, label, span_of(test))

    def _no_choice(self, test: ast.expr) -> None:
        for node in reachable(test):
            if isinstance(node, ast.expr) and is_call_of(node, "choose"):
                problem = f"`choose` is not allowed in a contract (line {span_of(test).line})"
                refuse(node, problem, "Quantify with `all(...)` or `any(...)`.")

    def _declare(self, node: ast.AnnAssign) -> Block:
        if not isinstance(node.target, ast.Name):
            refuse(node.target, "only a name can be annotated", "Remove the annotation.")
        annotation = ghost_inside(node.annotation, self.lookup) or node.annotation
        type_ = self.declared[node.target.id] = plain(read_type(annotation, self.lookup))
        value = node.value
        if value is None and node.target.id in self.ghosts:
            value = placed(sugar.first_witness(node, type_), node)
        return (self._assign(node, [node.target], value),) if value else ()

    def _change(self, node: ast.Assign, targets: list[ast.expr], value: ast.expr) -> Block:
        """An assignment. One that changes a loop's item changes the place where the item is."""
        for item in self.items_changed:
            if isinstance(self.variables.get(item.key), Type) and self._changes(node, item.name):
                others = [each for each in self.items_changed if each is not item]
                with self.tracing(others):
                    return self.block(item.redirected(node))
        return (self._assign(node, targets, value),)

    def _changes(self, node: ast.Assign, name: str) -> bool:
        """Whether Python is sure to change the variable's object, and not to bind it anew."""
        targets = [each for target in node.targets for each in singles(target)]
        own = [each for each in targets if names_bound(each) == [name]]
        if not any(isinstance(each, ast.Name) for each in own):
            return bool(own)
        if not (isinstance(node.value, ast.BinOp) and "in_place" in node.value.__dict__):
            return False
        self.value(node.value)
        old, operand = type_of(node.value.left), type_of(node.value.right)
        return is_mutable(old) and not (may_be(old, Made.FROZENSET) or may_be(operand, Made.VIEW))

    @contextmanager
    def tracing(self, items: list[Item]) -> Iterator[None]:
        outer, self.items_changed = self.items_changed, items
        yield
        self.items_changed = outer

    def _assign(self, node: ast.stmt, targets: list[ast.expr], value: ast.expr) -> Assign:
        def check(target: ast.expr, source: ast.expr) -> None:
            """Let only the parts that go into ghosts read ghosts."""
            match target, source:
                case _ if set(names_bound(target)) <= self.ghosts:
                    pass
                case ast.Tuple(xs), ast.Tuple(ys) if len(xs) == len(ys):
                    for x, y in zip(xs, ys, strict=True):
                        check(x, y)
                case _:
                    with self.ghosts_hidden():
                        self.value(source)

        for target in targets:
            check(target, value)
        type_ = self.value(value)
        for target in targets:
            for single, single_type in list(self.unpack(target, type_)):
                if isinstance(single_type, StreamType) and isinstance(single, ast.Name):
                    self.captured[single.id] = self.read_lazily(value).union(
                        self.captured.get(single.id, ())
                    )
                self._store(single, single_type, value.__dict__.get("in_place") == "method")
        return Assign(tuple(targets), value, span_of(node), "in_place" in value.__dict__)

    def read_lazily(self, node: ast.expr) -> frozenset[str]:
        """The variables that iterating over the node reads only as it goes."""
        parts: list[ast.expr] = []
        match node:
            case ast.Name(name) if isinstance(type_of(node), StreamType):
                return self.captured.get(name, frozenset())
            case ast.GeneratorExp(result, [first, *rest]):
                without_source = ast.comprehension(first.target, ast.Tuple([]), first.ifs, 0)
                reads = free_names(ast.GeneratorExp(result, [without_source, *rest]))
                inner = (self.captured.get(name, ()) for name in reads)
                return reads.union(self.read_lazily(first.iter), *inner)
            case ast.IfExp(_, then, otherwise):
                parts = [then, otherwise]
            case ast.Call(_, given) if is_call_of(node, "enumerate", "zip"):
                parts = given
        return frozenset[str]().union(*map(self.read_lazily, parts))

    def _store(self, target: ast.expr, type_: Type, is_same_object: bool) -> None:
        if isinstance(target, ast.Name):
            self.define(target, type_)
            return
        if not isinstance(target, ast.Subscript) or isinstance(target.slice, ast.Slice):
            refuse(target, "this cannot be assigned to", "Assign to a name or to `xs[i]`.")
        if set(names_bound(target)) <= self.ghosts:
            self.value(target)
        else:
            with self.ghosts_hidden():
                self.value(target)
        whole, position = type_of(target.value), number_of(target.slice)
        if may_be(whole, Made.RANGE):
            refuse(target, "a range cannot be changed", "Write `list(range(...))`.")
        part: Type
        if isinstance(whole, DictType):
            part = DictType(type_of(target.slice), type_)
        elif isinstance(whole, ListType) or whole == NEVER:
            part = ListType(type_) if whole != NEVER else NEVER
        elif isinstance(whole, TupleType) and is_same_object and position is not None:
            at = int(position) % len(whole.items)
            part = TupleType((*whole.items[:at], type_, *whole.items[at + 1 :]))
        else:
            refuse(target, f"{whole} cannot be changed in place", "Build a new one.")
        try:
            if isinstance(type_, StreamType):
                raise Mismatch
            self._store(target.value, join(whole, part), is_same_object=True)
        except Mismatch:
            refuse(target, f"{whole} cannot hold {type_}", "Make both of one type.")
        note(target, sets_key=True)
        note(target.value, sets_key=False)

    def define(self, target: ast.Name, type_: Type) -> None:
        declared = self.declared.get(target.id)
        if declared and not fits(type_, declared):
            problem = f"`{target.id}` is declared as {declared}, but gets {type_}"
            refuse(target, problem, "Change the annotation or the value.")
        type_ = as_given(declared, type_) if declared else type_
        note(target, type=type_)
        self.variables[target.id] = type_
        self.variables |= stale_generators(target.id, self.captured, self.variables)
        for item in self.items_changed:
            if item.name == target.id and not target.__dict__.get("keeps_item"):
                self.variables[item.key] = _UNASSIGNED

    def _if(self, node: ast.If) -> If:
        with self.ghosts_hidden():
            self.condition(node.test)
        before, ends, blocks = self.variables, [], []
        for branch in (node.body, node.orelse):
            self.variables, self.ended = dict(before), False
            blocks.append(self.block(branch))
            if not self.ended:
                ends.append(self.variables)
        self.variables, self.ended = merge(ends or [before]), not ends
        otherwise = span_of(node.orelse[0]) if node.orelse else None
        joined = tuple(usable(self.variables))
        return If(node.test, blocks[0], blocks[1], span_of(node.body[0]), otherwise, joined)

    def _jump(self, node: ast.Break | ast.Continue) -> Jump:
        if not self.loops:
            refuse(node, "this is outside a loop", "Remove it.")
        is_break = isinstance(node, ast.Break)
        (self.loops[-1].breaks if is_break else self.loops[-1].continues).append(self.variables)
        self.ended = True
        return Jump("break" if is_break else "continue")

    def _return(self, node: ast.Return) -> Block:
        if self.in_claim and node is not self.function.body[-1]:
            advice = "Use `break` or `if`/`else`, or move this code into a helper, which may."
            refuse(node, "a claim cannot return early, as that would skip `ensures`", advice)
        self.ended = True
        match node.value:
            case None | ast.Constant(None) if self.in_claim:
                return ()
            case None:
                refuse(node, "a helper must return a value", "Write `return value`.")
        with self.ghosts_hidden():
            self.returns[node] = self.value(node.value)
        return (Return(node.value),)


def _local_names(body: list[ast.stmt]) -> set[str]:
    """The names that Python would make local: all that a statement assigns."""
    names: set[str] = set()
    for node in (inner for statement in body for inner in ast.walk(statement)):
        match node:
            case ast.Assign(targets):
                names.update(*map(names_bound, targets))
            case ast.AnnAssign(target) | ast.AugAssign(target) | ast.For(target):
                names.update(names_bound(target))
    return names
