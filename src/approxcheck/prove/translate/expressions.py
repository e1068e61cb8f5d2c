"""Evaluates expressions on terms."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import assert_never

from approxcheck.core import nodes as n
from approxcheck.core import types as t
from approxcheck.core.walk import step_of
from approxcheck.prove.formulas.algebra import (
    add,
    and_,
    at,
    equal,
    lambda_,
    not_,
    number,
    or_,
    parts,
    set_,
    tuple_,
)
from approxcheck.prove.formulas.terms import (
    BOOL,
    FALSE,
    NOTHING,
    TRUE,
    Term,
    Untranslatable,
    variable,
)
from approxcheck.prove.translate import choosing, dicts, lists, primitives
from approxcheck.prove.translate.context import Env, Evaluator, Lazy, Value
from approxcheck.prove.translate.streams import Step, Strand, Stream, as_set, members, some
from approxcheck.prove.translate.values import (
    OPTION,
    as_number,
    dict_,
    either,
    fitted,
    has,
    list_,
    list_of,
    precedes,
    same,
    stored,
    truth,
    unread,
)


class ExpressionEvaluator(Evaluator):
    @abstractmethod
    def call(self, helper: n.Helper, arguments: Env) -> Value: ...

    @abstractmethod
    def do(self, block: n.Block, env: Env) -> None: ...

    def value(self, node: n.Expr, env: Env) -> Value:
        value = self.typed(self._value(node, env), node.type)
        if isinstance(value, Term) and not any(x for x, _ in self.scope):
            self.mentioned += [value] if value.sort.kind == "set" else []
            self.mentioned += parts(value)[1:] if value.sort.kind == "dict" else []
        return value

    def typed(self, value: Value, type_: t.Type) -> Value:
        if isinstance(value, Term) and not isinstance(type_, t.StreamType):
            return fitted(value, self.sort(type_))
        return value

    def test(self, node: n.Expr, env: Env) -> Term:
        return truth(self.term(node, env))

    def _value(self, node: n.Expr, env: Env) -> Value:
        match node:
            case n.Variable(name):
                if isinstance(value := env[name], Untranslatable):
                    raise value
                return value
            case n.Apply(op, arguments):
                rule = primitives.rule_for(op)
                return rule(self, node, *(self.value(each, env) for each in arguments))
            case n.Index(container, index):
                return self.item(node, self.term(container, env), self.term(index, env))
            case n.Compare():
                return self._chain(node, self.term(node.sides[0], env), 0, env)
            case n.Display():
                return self._display(node, [self.term(each, env) for each in node.items])
            case n.Value(literal):
                return _literal(literal)
            case n.Generator():
                return Lazy(node, self.value(node.clauses[0].source, env), dict(env))
            case n.Call(helper, arguments):
                return self.call(helper, {x: self.value(y, env) for x, y in arguments.items()})
            case n.Junction():
                return self._junction(node, node.operands, env)
            case n.Elements(sort):
                return set_(variable(self.sort(sort)), FALSE if sort.name in self.empty else TRUE)
            case n.Conditional(test, then, otherwise):
                holds = self.test(test, env)
                a = self.only_if(holds, env, lambda inner: self.term(then, inner))
                b = self.only_if(not_(holds), env, lambda inner: self.term(otherwise, inner))
                return either(holds, a, b)
            case n.Slice():
                return self._slice(node, env)
            case n.Global(_, constant):
                return self.value(constant.value, {})
            case n.Do(block, last):
                self.do(block, env)
                return self.value(last, env)
        assert_never(node)

    def only_if(self, condition: Term, env: Env, work: Callable[[Env], Term]) -> Term:
        """Where the condition is false, the work raises nothing and changes no variable."""
        with self.within(Step(None, condition)):
            result = work(inner := dict(env))
        env |= {x: merged(condition, new, env.get(x, new)) for x, new in inner.items()}
        return result

    def _junction(self, node: n.Junction, operands: Sequence[n.Expr], env: Env) -> Term:
        value = self.term(operands[0], env)
        if len(operands) == 1:
            return value
        goes_on = truth(value) if node.word == "and" else not_(truth(value))
        rest = self.only_if(goes_on, env, lambda inner: self._junction(node, operands[1:], inner))
        if value.sort == rest.sort == BOOL:
            return (and_ if node.word == "and" else or_)(value, rest)
        return either(goes_on, rest, value)

    def _chain(self, node: n.Compare, left: Term, position: int, env: Env) -> Term:
        relation, side = node.relations[position], node.sides[position + 1]
        right = self.value(side, env)
        if "in" in relation:
            holds = self._contains(right, left)
            holds = holds if relation == "in" else not_(holds)
        else:
            holds = _compared(left, relation, self.as_term(right, side.type))
        if position + 1 == len(node.relations):
            return holds
        middle = self.as_term(right, side.type)
        return and_(
            holds, self.only_if(holds, env, lambda x: self._chain(node, middle, position + 1, x))
        )

    def _contains(self, container: Value, item: Term) -> Term:
        if isinstance(container, Term) and container.sort.kind in ("set", "dict"):
            return has(container if container.sort.kind == "set" else parts(container)[0], item)
        return some(self.stream(container), lambda each: same(each, item))

    def _display(self, node: n.Display, items: list[Term]) -> Term:
        if isinstance(node.type, t.SetType):
            return as_set(members(tuple_(items)), self.sort(node.type.item))
        if isinstance(node.type, t.ListType):
            return list_of(items, self.sort(node.type.item))
        return tuple_(items)

    def _slice(self, node: n.Slice, env: Env) -> Term:
        xs = lists.listed(self, self.term(node.container, env))
        first, last = (as_number(self.term(x, env)) if x else None for x in (node.start, node.stop))
        if step_of(node.step) == 1:
            return lists.sliced(self, xs, first, last)
        if step_of(node.step) != -1 or first or last:
            raise Untranslatable("a slice with a step")
        return lists.backwards(self, node, xs)

    def stream(self, source: Value) -> Stream:
        if isinstance(source, Lazy):
            return Stream(self._generated(source.node, 0, source.source, source.env))
        return members(source) if isinstance(source, Term) else Stream(x.anew() for x in source)

    def _generated(self, node: n.Generator, depth: int, source: Value, env: Env) -> list[Strand]:
        clause, found = node.clauses[depth], list[Strand]()

        def rest(tests: Sequence[n.Expr], inner: Env) -> list[Strand]:
            if tests:
                with self.within(step := Step(None, self.test(tests[0], inner))):
                    return list(_after([step], rest(tests[1:], inner)))
            if depth + 1 == len(node.clauses):
                return [Strand((), self.term(node.item, inner))]
            following = self.value(node.clauses[depth + 1].source, inner)
            return self._generated(node, depth + 1, following, inner)

        for strand in self.stream(source):
            with self.within(*strand.steps):
                self.bind(clause.target, strand.item, inner := dict(env))
                found += _after(strand.steps, rest(clause.tests, inner))
        return found

    def item(self, node: n.Index, container: Term, index: Term) -> Term:
        if container.sort.kind == "dict":
            is_key, value = dicts.entry(container, index)
            self.require(node, is_key)
            return value
        width = len(container.sort.parts) * (container.sort.kind == "tuple")
        if index.op == "constant" and -width <= index.data < width:
            self.require(node, TRUE)
            return parts(container)[int(index.data)]
        xs = lists.listed(self, container)
        return at(parts(xs)[2], lists.place(self, node, xs, index))

    def bind(self, target: n.Target, value: Value, env: Env) -> None:
        match target:
            case n.Bind(name):
                env[name] = value
            case n.Unpack(targets):
                for each, item in zip(targets, self._unpacked(target, value), strict=True):
                    self.bind(each, item, env)
            case n.Store(container, index):
                item = self.as_term(value, target.type)
                self.change(
                    container, lambda old: self._with(target, old, self.term(index, env), item), env
                )
            case _:
                assert_never(target)

    def _unpacked(self, target: n.Unpack, value: Value) -> list[Term]:
        count = len(target.parts)
        if isinstance(value, Term) and value.sort.kind == "tuple":
            self.require(target, TRUE if len(value.sort.parts) == count else FALSE)
            return [*parts(value), *[unread(NOTHING)] * count][:count]
        if t.is_ordered(target.type):
            start, stop, items = parts(xs := lists.listed(self, value))
        else:
            start, stop, items = parts(xs := choosing.arranged(self, self.stream(value)))
        self.require(target, equal(add(start, number(count)), stop) if count else not_(truth(xs)))
        return [at(items, add(start, number(i))) for i in range(count)]

    def _with(self, node: n.Index | n.Store, container: Term, index: Term, item: Term) -> Term:
        if container.sort.kind == "dict":
            entry = dict_(set_(k := variable(index.sort), equal(k, index)), lambda_(k, item))
            return dicts.merged(container, entry)
        if container.sort.kind == "list":
            start, stop, items = parts(container)
            return list_(
                start, stop, stored(items, lists.place(self, node, container, index), item)
            )
        if container.sort.kind != "tuple" or index.op != "constant":
            raise Untranslatable(f"changing this {container.sort.kind}")
        items_now = parts(container)
        items_now[index.data] = item
        return tuple_(items_now)

    def change(self, place: n.Expr, new: Callable[[Term], Term], env: Env) -> None:
        """Replace what is at the place by what `new` makes of it."""
        if isinstance(place, n.Variable):
            env[place.name] = new(self.term(place, env))
            return
        assert isinstance(place, n.Index)

        def changed(container: Term) -> Term:
            index = self.term(place.index, env)
            return self._with(place, container, index, new(self.item(place, container, index)))

        self.change(place.container, changed, env)


def _literal(value: bool | int | Fraction | float | None) -> Term:
    if value is None:
        return tuple_([FALSE, unread(NOTHING)], OPTION)
    if isinstance(value, float):
        raise Untranslatable("infinity")
    return (TRUE if value else FALSE) if isinstance(value, bool) else number(value)


def _compared(a: Term, relation: str, b: Term) -> Term:
    if relation in ("==", "!="):
        return same(a, b) if relation == "==" else not_(same(a, b))
    return precedes(*((a, b) if "<" in relation else (b, a)), strictly="=" not in relation)


def _after(steps: Sequence[Step], strands: Sequence[Strand]) -> Iterator[Strand]:
    return (Strand((*steps, *each.steps), each.item) for each in strands)


def merged(
    condition: Term, a: Value | Untranslatable, b: Value | Untranslatable
) -> Value | Untranslatable:
    if a is b:
        return a
    if not (isinstance(a, Term) and isinstance(b, Term)):
        reasons = (each for each in (a, b) if isinstance(each, Untranslatable))
        return next(reasons, Untranslatable("a generator that depends on a condition"))
    try:
        return either(condition, a, b)
    except Untranslatable as reason:
        return reason
