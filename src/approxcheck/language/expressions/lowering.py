"""Lowers an expression to the core, and refuses what is outside the language."""

import ast
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from approxcheck.basics.errors import nearest
from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.hazards import is_definite
from approxcheck.core.nodes import HIDDEN, Expr, Relation
from approxcheck.core.source import Span, refuse
from approxcheck.core.types import BOOL, NEVER, Made, Type
from approxcheck.core.walk import assigned_in, done_in, number_of
from approxcheck.language.expressions import (
    build,
    calls,
    containers,
    modules,
    operators,
    shorthands,
)
from approxcheck.language.expressions.comprehensions import ChangesAsItGoes
from approxcheck.language.expressions.context import Context, Operand
from approxcheck.language.expressions.flow import (
    AN_ITEM,
    HOLDS,
    Unusable,
    Variables,
    merge,
    not_none,
    read_lazily,
    stale_generators,
)
from approxcheck.language.text.names import Function, Namespace, Word
from approxcheck.language.text.readings import place_of
from approxcheck.language.text.scopes import Comprehension
from approxcheck.language.text.syntax import roots
from approxcheck.language.text.vocabulary import (
    OR_EXTERNAL,
    UNSUPPORTED_EXPRESSIONS,
    explain_unknown,
)

_RELATIONS: dict[type[ast.cmpop], Relation] = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.In: "in",
    ast.NotIn: "not in",
}
_EARLY = Unusable("is used before its `for` clause", "Move that clause forward.")
_INSIDE = Unusable("is assigned inside a comprehension, and only has a value there", "Use a loop.")
_CARRIED = Unusable(
    "would carry a value from a `:=` to the comprehension's next round", "Use a loop."
)


class Split(NamedTuple):
    """A condition, and the variables where it is true and where it is false."""

    test: Expr
    yes: Variables
    no: Variables


def _changes_in(node: Expr, but: list[str]) -> list[tuple[str, Span]]:
    assigned = ((name, each.span) for each in done_in(node) for name in assigned_in((each,)))
    return [(name, at) for name, at in assigned if name not in but and name[0] != HIDDEN]


def _named_from(node: Comprehension, depth: int) -> list[str]:
    """The variables that a `:=` assigns in each round of the clause at this depth."""
    before = (ast.walk(each) for each in node.generators[:depth])
    earlier = set(ast.walk(node.generators[depth].iter)).union(*before)
    return [x.target.id for x in ast.walk(node) if type(x) is ast.NamedExpr and x not in earlier]


class ExpressionLowering(Context):
    def value(self, node: Operand) -> Expr:
        if not isinstance(node, ast.expr):
            return node
        at = self.span(node)
        with self.module.going_on():
            value = self._value(node, at)
            return self._second_reading(node, value) if self.module.read_otherwise else value
        for part in ast.iter_child_nodes(node) if isinstance(node, ast.Call) else ():
            if isinstance(part, ast.Call) and part is not getattr(node, "func", None):
                self.value(part)  # It may hold further refusals.
        return build.nothing(at)

    def _second_reading(self, node: ast.expr, value: Expr) -> Expr:
        other = hasattr(node, "lineno") and self.module.read_otherwise.get(place_of(node))
        match value if other else None:
            case _ if isinstance(node, ast.Name) and isinstance(other, ast.ListComp):
                again = self.value(other)
                return again if is_definite(again) and not done_in(again) else value
            case n.Apply("power", (base, exponent)) if t.is_integer(base.type):
                return operators.whole_power(base, exponent, value.span)
            case n.Call(helper) if not helper.in_prelude:  # The spec's own `sorted`.
                pass
            case n.Typed(type=t.ListType(_, made)) if made & Made.LIST and not made & ~(
                Made.LIST | Made.SHORT
            ):
                return calls.invoke(self, "_as_heap", [value], [], "heapq", value.span)
        return value

    def _value(self, node: ast.expr, at: Span) -> Expr:
        match node:
            case ast.Constant(int(value)):
                return build.literal(value, at)
            case ast.Constant(float()):
                written = Decimal(self.module.span(node).text.replace("_", ""))
                build.limit(at, abs(written.adjusted()) > build.MAX_DIGITS)
                return build.literal(Fraction(written), at)
            case ast.Constant(None):
                return build.none(at)
            case ast.Name(name) if (name := self.renamed.get(name, name)) in self.variables:
                variable, is_known = self.read(name, at), self.variables.get(not_none(name))
                return build.present(variable) if is_known == HOLDS else variable
            case ast.Name():
                return self._global(node)
            case ast.Attribute(owner) if isinstance(self.meaning(owner), Namespace):
                return self._global(node)
            case ast.Attribute(owner, name):
                return calls.attribute(self, self.value(owner), name, at)
            case ast.NamedExpr():
                return self.named(node)
            case ast.UnaryOp(ast.Not()) | ast.BoolOp():
                return self.split(node, truth_only=False).test
            case ast.UnaryOp(sign, operand):
                return operators.unary(sign, self.value(operand), at)
            case ast.BinOp(left, operator, right):
                return operators.binary(operator, self.value(left), self.value(right), at)
            case ast.Compare(left, [ast.Is() | ast.IsNot() as test], [ast.Constant(None)]):
                may_change = self.runs_later and getattr(left, "id", "") not in self.steady
                return build.is_none(self.value(left), isinstance(test, ast.Is), at, may_change)
            case ast.Compare():
                return self._comparison(node)
            case ast.IfExp():
                return self._conditional(node, self.value)
            case ast.Call():
                return calls.lower(self, node)
            case ast.Subscript(container, ast.Slice() as ends):
                return self._slice(node, build.present(self.value(container)), ends)
            case ast.Subscript(container, index):
                both = [self.value(container), self.value(index)]
                return calls.special(self, "__getitem__", both, at) or containers.item(
                    both[0], both[1], at
                )
            case ast.Tuple(items) | ast.List(items) | ast.Set(items):
                parts = [
                    (self.value(x.value), True)
                    if type(x) is ast.Starred
                    else (self.value(x), False)
                    for x in items
                ]
                return containers.display(type(node), parts, at)
            case ast.Dict(keys, values):
                pairs = zip(keys, values, strict=True)
                return containers.dict_display(
                    [(self.value(k) if k else None, self.value(x)) for k, x in pairs], at
                )
            case ast.GeneratorExp():
                return self.generator(node, truth_only=False)
            case ast.ListComp(item):
                stream = self._comprehension(node, lambda: self.value(item))
                if node not in self.bags or t.is_ordered(stream.type):
                    return build.listed(stream, at)
                bag = t.StreamType(stream.item.type, False, Made.LIST)
                return build.apply("bag", stream, type=bag, at=at)
            case ast.SetComp(item):
                return build.as_set(self._comprehension(node, lambda: self.value(item)), at)
            case ast.DictComp(key, item):
                entry = lambda: build.tuple_of(self.value(key), self.value(item), at=at)  # noqa: E731
                return build.dict_of(self._comprehension(node, entry), at)
        default = ("this expression", "See the language reference for what is.")
        what, advice = UNSUPPORTED_EXPRESSIONS.get(type(node), default)
        self.refuse(node, f"{what} is not part of the language", advice + OR_EXTERNAL)

    def condition(self, node: Operand) -> Expr:
        match node:
            case ast.BoolOp():
                return self.split(node).test
            case ast.IfExp():
                return self._conditional(node, self.condition)
        return build.truth(self.value(node))

    def split(self, node: ast.expr, truth_only: bool = True) -> Split:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                test, yes, no = self.split(operand)
                return Split(build.apply("not", test, type=BOOL, at=self.span(node)), no, yes)
            case ast.BoolOp():
                return self._junction(node, truth_only)
        test = self.condition(node) if truth_only else self.value(node)
        yes, no = dict(self.variables), dict(self.variables)
        match node:
            case ast.Compare(tested, [ast.Is() | ast.Eq()], [ast.Constant(None)]):
                known = no
            case ast.Compare(tested, [ast.IsNot() | ast.NotEq()], [ast.Constant(None)]) | tested:
                known = yes
        match tested:
            case ast.Name(name) | ast.NamedExpr(ast.Name(name)):
                if (
                    isinstance(type_ := self.variables.get(name), t.OptionalType)
                    or type_ == AN_ITEM
                ):
                    known[not_none(name)] = HOLDS
        return Split(test, yes, no)

    def _junction(self, node: ast.BoolOp, truth_only: bool) -> Split:
        is_and, at, operands, stops = type(node.op) is ast.And, self.span(node), [], []
        for each in node.values:
            operand, yes, no = self.split(each, truth_only)
            build.require_truth(operand.span, operand.type)
            operands.append(operand)
            self.variables, stop = (yes, no) if is_and else (no, yes)
            stops.append(stop)
        through, stopped = self.variables, merge(stops)
        self.variables = merge([through, stopped])
        type_ = build.common(at, *(each.type for each in operands))
        result: Expr = n.Junction("and" if is_and else "or", tuple(operands), type=type_, span=at)
        if is_and:
            return Split(result, through, stopped)
        may_be_none = isinstance(operands[-1].type, t.OptionalType)
        return Split(result if may_be_none else build.present(result), stopped, through)

    def _conditional(self, node: ast.IfExp, lower: Callable[[ast.expr], Expr]) -> Expr:
        (test, *starts), sides, ends = self.split(node.test), [], []
        if (known := self.decided(node.test, test)) is not None:
            return lower(node.body if known else node.orelse)
        for side, self.variables in zip((node.body, node.orelse), starts, strict=True):  # noqa: B020
            sides.append(lower(side))
            ends.append(self.variables)
        self.variables = merge(ends)
        return build.conditional(test, *sides, at=self.span(node))

    def decided(self, node: ast.expr, test: Expr) -> bool | None:
        """The outcome of `x is None` if the type of x settles it. The other side may not type."""
        return (
            bool(test.value)
            if type(node) is ast.Compare and type(test) is n.Value and test.type == BOOL
            else None
        )

    def _coin(self, node: ast.Compare) -> Expr | None:
        """`random.random() < p`, whichever way round."""
        if len(node.ops) != 1 or not isinstance(node.ops[0], ast.Lt | ast.LtE | ast.Gt | ast.GtE):
            return None
        for drawn, limit in permutations([node.left, *node.comparators]):
            is_call = isinstance(drawn, ast.Call) and not (drawn.args or drawn.keywords)
            if is_call and self.meaning(drawn.func) == Word("random.random"):  # type: ignore[attr-defined]
                at, p = self.span(node), self.value(limit)
                if build.present(p).type == t.PRIORITY:
                    sides = [
                        self.value(x) if x is drawn else p for x in (node.left, *node.comparators)
                    ]
                    return operators.compare([_RELATIONS[type(node.ops[0])]], sides, at)
                coin = build.apply("coin", build.finite(p), type=BOOL, at=at)
                is_below = isinstance(node.ops[0], ast.Lt | ast.LtE) == (drawn is node.left)
                return coin if is_below else build.apply("not", coin, type=BOOL, at=at)
        return None

    def _comparison(self, node: ast.Compare) -> Expr:
        if coin := self._coin(node):
            return coin
        sides, ends = [self.value(node.left)], []
        for each in node.comparators:
            sides.append(self.value(each))
            ends.append(dict(self.variables))
        self.variables = merge(ends)
        if any(type(op) not in _RELATIONS for op in node.ops):
            self.refuse(
                node, "`is` only compares with `None`", "Write `==` or `!=`, which compare values."
            )
        relations, at = [_RELATIONS[type(op)] for op in node.ops], self.span(node)
        if (
            relations in (["in"], ["not in"])
            and all(map(is_definite, sides))
            and (found := calls.special(self, "__contains__", sides[::-1], at))
        ):
            found = build.truth(found)
            return found if relations == ["in"] else build.apply("not", found, type=BOOL, at=at)
        return operators.compare(relations, sides, at)

    def _global(self, node: ast.Name | ast.Attribute) -> Expr:
        at, name = self.span(node), ast.unparse(node)
        match self.meaning(node):
            case _ if n.POSITION + name in self.variables:
                problem = f"`{name}` is not defined here: only invariants and hints can read it"
                self.refuse(node, problem, "Keep a variable of your own.")
            case t.SortType() as sort:
                return n.Elements(sort, type=t.SetType(sort, Made.FROZENSET), span=at)
            case n.Constant() as constant:
                return n.Global(name, constant, type=constant.type, span=at)
            case Word(word) if word in modules.CONSTANTS:
                return modules.CONSTANTS[word](at)
            case Function():
                advice = f"Call it, as in `{name}(...)`, or pass it to a helper."
                self.refuse(node, f"`{name}` is a function, not a value", advice)
            case None if isinstance(node, ast.Attribute):
                calls.refuse_member(self, node)
            case None:
                visible = list(filter(str.isidentifier, self.variables))
                suggestion = nearest(name, visible) if visible else "Define it."
                self.refuse(node, *explain_unknown(name, suggestion))
        self.refuse(node, f"`{name}` is not a value", "Use a variable, a constant or a sort.")

    def _slice(self, node: ast.expr, container: Expr, ends: ast.Slice) -> n.Slice:
        given = ends.lower, ends.upper, ends.step
        start, stop, step = (build.integer(self.value(x)) if x else None for x in given)
        if step and not number_of(step):
            self.refuse(step, "a step must be a constant other than 0", "Write, say, -1 or 2.")
        return containers.sliced(container, start, stop, step, at=self.span(node))

    def generator(self, node: ast.GeneratorExp, truth_only: bool) -> n.Generator:
        lower = self.condition if truth_only else self.value
        outer, self.runs_later = self.runs_later, self.runs_later or node not in self.eager
        try:
            return self._comprehension(node, lambda: lower(node.elt))
        finally:
            self.runs_later = outer

    def _comprehension(self, node: Comprehension, item: Callable[[], Expr]) -> n.Generator:
        clauses: list[n.Clause] = []
        first = self.value(node.generators[0].iter)
        named = _named_from(node, 0)
        for name in named:
            if name in read_lazily(first, self.captured):
                problem = f"this generator reads `{name}`, which the comprehension assigns"
                self.refuse(first, problem, "Make it a list, or use another name.")
            self.variables |= {name: _INSIDE} | stale_generators(
                name, self.captured, self.variables
            )
        with self.inner_scope():
            for name in (x for each in node.generators for x in roots(each.target)):
                self._shadow(name, _EARLY, self.span(node))
            for clause in node.generators:
                if clause.is_async:
                    self.refuse(clause.target, "`async` is not part of the language", "Remove it.")
                for name in _named_from(node, len(clauses)):
                    self._shadow(name, _CARRIED, self.span(node))
                source = build.present(self.value(clause.iter) if clauses else first)
                target, tests = self.pattern(clause.target, build.item_type(source)), []
                for each in clause.ifs:
                    test, self.variables, _ = self.split(each)
                    tests.append(test)
                clauses.append(n.Clause(target, source, tuple(tests)))
            result = build.generator(item(), *clauses, at=self.span(node))
        lasts = [*(each.source for each in clauses[1:]), result.item]
        for depth, (each_clause, last) in enumerate(zip(clauses, lasts, strict=True)):
            own = _named_from(node, depth)  # Each round of the clause gives these a new value.
            for part in (*each_clause.tests, last):
                if node in self.eager and _changes_in(part, own):
                    raise ChangesAsItGoes
                self.forbid_changes(part, "inside a generator that runs later", but=own)
        return result

    def forbid_changes(self, node: Expr, where: str, but: list[str] | None = None) -> Expr:
        for name, at in _changes_in(node, but or []):
            advice = "Make the change in a statement of its own, in a loop if need be."
            refuse(at, f"this changes `{name}` {where}", advice)
        return node

    def _shadow(self, name: str, meaning: Type | Unusable, at: Span) -> None:
        self.lose_items(name, -1, at)
        self.variables[name] = meaning
        self.variables.pop(not_none(name), None)
        self.renamed.pop(name, None)

    def part_types(self, target: ast.Tuple | ast.List, type_: Type) -> tuple[Type, ...]:
        count = len(target.elts)
        is_single = isinstance(type_, t.Scalar | t.SortType | t.OptionalType) and type_ != NEVER
        if is_single or t.is_opaque(type_):
            self.refuse(target, f"{type_} has no parts to unpack", "Use a single name.")
        if isinstance(type_, t.TupleType):
            if len(type_.items) != count:
                self.refuse(target, f"{type_} does not have {count} parts", "Name each part once.")
            return type_.items
        return (t.item_of(type_),) * count

    def pattern(self, target: ast.expr, type_: Type) -> n.Pattern:
        if isinstance(target, ast.Tuple | ast.List):
            parts = map(self.pattern, target.elts, self.part_types(target, type_))
            return n.Unpack(tuple(parts), type=type_, span=self.span(target))
        if not isinstance(target, ast.Name):
            self.refuse(target, "a loop's target must be a name", "Name each part once.")
        self._shadow(target.id, type_, self.span(target))
        return n.Bind(target.id, type=type_, span=self.span(target))

    def ranked(self, xs: Expr, key: ast.expr) -> n.Generator:
        at, name, key = self.span(key), HIDDEN + "item", shorthands.as_lambda(self, key)
        if isinstance(key, ast.Lambda):
            if len(key.args.args) != 1 or len(list(ast.iter_child_nodes(key.args))) != 1:
                self.refuse(key, "a key takes one plain parameter", "Write `key=lambda x: ...`.")
            name = key.args.args[0].arg
        with self.inner_scope():
            self._shadow(name, type_ := build.item_type(xs), at)
            item = self.variable(name, at)
            is_inline = isinstance(key, ast.Lambda)
            rank = self.value(key.body) if is_inline else self.applied(key, item)  # type: ignore[attr-defined]
        rank = build.present(self.forbid_changes(rank, "inside a key"))
        clause = n.Clause(n.Bind(name, type=type_, span=at), build.in_order(xs))
        return build.generator(build.tuple_of(item, rank, at=at), clause, at=at)

    def applied(self, function: ast.expr, *arguments: Expr) -> Expr:
        function = shorthands.as_lambda(self, function)
        owner = function.value if isinstance(function, ast.Attribute) else None
        if (
            owner
            and type(owner) is not ast.Name
            and not (self.meaning(owner) or is_definite(self.value(owner)))
        ):
            self.refuse(owner, "Python works this out once, not for each item", "Give it a name.")
        if isinstance(function, ast.Attribute) and function.attr == "get" and len(arguments) == 1:
            mapping = self.value(function.value)
            if isinstance(mapping.type, t.DictType):  # A missing key would give `None` to compare.
                return build.index(mapping, arguments[0], arguments[0].span)
        result = calls.call(self, function, arguments, [], self.span(function))
        return self.forbid_changes(result, "once for each item")
