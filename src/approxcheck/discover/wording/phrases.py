"""Expressions of the spec language as values, which can be combined and written out."""

import ast
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cache, cached_property
from itertools import count
from typing import Any

_COMPREHENSIONS = (ast.GeneratorExp, ast.ListComp, ast.SetComp, ast.DictComp)
_OPPOSITES: dict[Any, Any] = {ast.In: ast.NotIn, ast.Eq: ast.NotEq, ast.Is: ast.IsNot}
_OPPOSITES |= {b: a for a, b in _OPPOSITES.items()}
_REVERSED: dict[Any, Any] = {ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt}


class Phrase:
    """Its names need not be identifiers until it is `written`."""

    def __init__(self, tree: ast.expr) -> None:
        self.tree, self.key = tree, ast.unparse(tree)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Phrase) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return self.key

    @cached_property
    def free(self) -> frozenset[str]:
        """The names that it reads, those of functions included."""
        return _free(self.tree)

    @cached_property
    def size(self) -> int:
        """About the number of its words."""
        return sum(isinstance(x, ast.Name | ast.Constant) for x in ast.walk(self.tree))

    @cached_property
    def written(self) -> str:
        """`unparse` gives a generator parentheses of its own, even as a call's only argument."""
        text = bytearray(self.key.encode())
        calls = (x for x in ast.walk(ast.parse(self.key, mode="eval")) if isinstance(x, ast.Call))
        alone = (x.args[0] for x in calls if len(x.args) == 1 and not x.keywords)
        ends = [(x.col_offset, x.end_col_offset or 0) for x in alone if type(x) is ast.GeneratorExp]
        for place in sorted((y for start, end in ends for y in (start, end - 1)), reverse=True):
            del text[place]
        return text.decode()

    def put(self, values: Mapping[str, "Phrase"]) -> "Phrase":
        """With the values in place of these names. No comprehension captures one of theirs."""
        used = {name: each.tree for name, each in values.items() if name in self.free}
        return Phrase(_simplified(_put(self.tree, used))) if used else self

    def unwrapped(self, function: str) -> "Phrase":
        """With `x` in the place of each `function(x)`."""

        def argument(node: ast.AST) -> ast.expr | None:
            is_call = isinstance(node, ast.Call) and ast.unparse(node.func) == function
            return node.args[0] if is_call else None  # type: ignore[attr-defined]

        return Phrase(_rewritten(self.tree, argument))

    def negated(self, compares_numbers: bool) -> "Phrase":
        """`a < b` becomes `a >= b` only for numbers, as two sets may be neither."""
        match self.tree:
            case ast.BoolOp(op, operands):
                parts = (Phrase(each).negated(compares_numbers) for each in operands)
                return joined("or" if isinstance(op, ast.And) else "and", parts)
            case ast.Compare(left, [op], right) if compares_numbers and type(op) in _REVERSED:
                return Phrase(ast.Compare(left, [_REVERSED[type(op)]()], right))
        return form("not _0", self)

    def with_plain_names(self) -> "Phrase":
        """A variable such as `D'7.5`, which `quoting` has set apart, becomes `D` again."""
        taken, names = set(_names_in(self.tree)), dict[str, ast.Name]()
        for each in sorted(x for x in taken if "'" in x):
            names[each] = ast.Name(unused([each.partition("'")[0], *"xyz"], taken))
            taken.add(names[each].id)
        rename = lambda node: names.get(getattr(node, "id", ""))  # noqa: E731
        return Phrase(_rewritten(self.tree, rename)) if names else self

    def replacing(self, old: "Phrase", new: "Phrase") -> list["Phrase"]:
        """With every occurrence replaced, and then with each alone. A list that is only looked
        into stays.
        """
        if not old.free <= self.free:
            return []
        looked_into = {x.value for x in ast.walk(self.tree) if isinstance(x, ast.Subscript)}
        alike = (x for x in ast.walk(self.tree) if type(x) is type(old.tree))
        places = [x for x in alike if x not in looked_into and ast.unparse(x) == old.key]

        def at(chosen: Collection[ast.AST]) -> Phrase:
            marked = _rewritten(self.tree, lambda x: ast.Name("?") if x in chosen else None)
            return Phrase(marked).put({"?": new})

        return [at(places), *(at([x]) for x in places if places[1:])] if places else []

    def confined_to(self, members: "Phrase") -> "Phrase":
        """In `all(... for v in A for u in B)`, u must be one of the members too."""
        match self.tree:
            case ast.Call(function, [ast.GeneratorExp(item, [first, *others])], []):
                guarded = [
                    ast.comprehension(x.target, x.iter, [_is_in(x.target, members), *x.ifs], 0)
                    for x in others
                ]
                return Phrase(ast.Call(function, [ast.GeneratorExp(item, [first, *guarded])], []))
        return self


def name(text: str) -> Phrase:
    return Phrase(ast.Name(text))


def parsed(text: str) -> Phrase | None:
    try:
        return Phrase(ast.parse(f"({text})", mode="eval").body)
    except SyntaxError:
        return None


def form(template: str, *parts: Phrase) -> Phrase:
    """Such as `form("not _0 & _1", a, b)`. A part may read a variable that the template binds."""
    values = {f"_{i}": each.tree for i, each in enumerate(parts)}
    filled = _rewritten(_template(template), lambda x: values.get(getattr(x, "id", "")))
    return Phrase(_simplified(filled))


def joined(operator: str, parts: Iterable[Phrase]) -> Phrase:
    if len(listed := list(parts)) == 1:
        return listed[0]
    return form(f" {operator} ".join(f"_{i}" for i in range(len(listed))), *listed)


def tuple_of(parts: Iterable[Phrase]) -> Phrase:
    return Phrase(ast.Tuple([each.tree for each in parts]))


def over(function: str, item: Phrase, clauses: Iterable[tuple[Phrase, ...]]) -> Phrase:
    """Such as `all(item for ...)`. A clause is a target, a source and any tests."""
    made = [ast.comprehension(x.tree, xs.tree, [y.tree for y in ys], 0) for x, xs, *ys in clauses]
    return form(f"{function}(_0)", Phrase(ast.GeneratorExp(item.tree, made)))


def unused(wishes: Iterable[str], taken: Collection[str]) -> str:
    """The first wish that is free, or else one with a number."""
    stems = list(wishes)
    numbered = (f"{stems[0]}{i}" for i in count(2))
    return next(x for names in (stems, numbered) for x in names if x not in taken)


@cache
def _template(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _is_in(item: ast.expr, members: Phrase) -> ast.expr:
    return ast.Compare(item, [ast.In()], [members.tree])


def _with_parts(node: Any, change: Callable[[Any], Any]) -> Any:
    def changed(part: Any) -> Any:
        if isinstance(part, list):
            return list(map(changed, part))
        return change(part) if isinstance(part, ast.AST) and part._fields else part

    return type(node)(**{field: changed(part) for field, part in ast.iter_fields(node)})


def _rewritten(node: Any, change: Callable[[Any], Any]) -> Any:
    """From the outside in. Where the change gives nothing, it goes on to the parts."""
    return change(node) or _with_parts(node, lambda part: _rewritten(part, change))


def _names_in(node: ast.AST) -> Iterator[str]:
    return (x.id for x in ast.walk(node) if isinstance(x, ast.Name))


def _free(node: ast.AST) -> frozenset[str]:
    if isinstance(node, ast.Name):
        return frozenset({node.id})
    if isinstance(node, ast.Lambda):
        return _free(node.body) - {each.arg for each in node.args.args}
    if not isinstance(node, _COMPREHENSIONS):
        return frozenset().union(*map(_free, ast.iter_child_nodes(node)))
    items = (x for x in ast.iter_child_nodes(node) if isinstance(x, ast.expr))
    free = frozenset[str]().union(*map(_free, items))
    for clause in reversed(node.generators):
        inner = free.union(*map(_free, clause.ifs))
        free = inner.difference(_names_in(clause.target)) | _free(clause.iter)
    return free


def _put(node: Any, values: Mapping[str, ast.expr]) -> Any:
    def inside(bound: Collection[str], outer: Mapping[str, ast.expr]) -> dict[str, ast.expr]:
        inner = {x: each for x, each in outer.items() if x not in bound and x in _names_in(node)}
        read = frozenset[str]().union(*map(_free, inner.values()))
        taken = {*read, *_names_in(node)}
        for each in (x for x in bound if x in read):
            taken.add(new := unused([*"xyzuv"], taken))
            inner[each] = ast.Name(new)
        return inner

    if isinstance(node, ast.Name):
        return values.get(node.id, node)
    if isinstance(node, ast.Lambda):
        own = inside(names := [each.arg for each in node.args.args], values)
        given = [ast.arg(getattr(own.get(each), "id", each)) for each in names]
        return ast.Lambda(ast.arguments([], given, None, [], [], None, []), _put(node.body, own))
    clauses = []
    for clause in node.generators if isinstance(node, _COMPREHENSIONS) else ():
        source, values = _put(clause.iter, values), inside([*_names_in(clause.target)], values)
        tests = [_put(each, values) for each in clause.ifs]
        clauses.append(ast.comprehension(_put(clause.target, values), source, tests, 0))
    made = dict(zip(getattr(node, "generators", ()), clauses, strict=True))
    return _with_parts(node, lambda part: made.get(part) or _put(part, values))


def _simplified(node: Any) -> Any:
    """As a person would write it. It may drop a condition, such as that an index is in range."""
    match node := _with_parts(node, _simplified):
        case ast.UnaryOp(ast.Not(), ast.UnaryOp(ast.Not(), inner)):
            return inner
        case ast.UnaryOp(ast.Not(), ast.Compare(left, [op], right)) if type(op) in _OPPOSITES:
            return ast.Compare(left, [_OPPOSITES[type(op)]()], right)
        case ast.BoolOp(op, operands):
            return ast.BoolOp(op, [each for x in operands for each in _operands(x, type(op))])
        case ast.Subscript(ast.Tuple(items), ast.Constant(int(position))) if items[position:]:
            return items[position]
        case ast.Call(
            ast.Name("len"), [ast.Subscript(_, ast.Slice(None, ast.expr() as end, None))]
        ):
            return end
        case ast.Compare(item, [ast.In() | ast.NotIn() as op], [members]) if (
            selection := _selection(members, item)
        ) and selection[1]:
            test = _simplified(ast.BoolOp(ast.And(), selection[1]))
            test = test if test.values[1:] else test.values[0]
            return test if isinstance(op, ast.In) else _simplified(ast.UnaryOp(ast.Not(), test))
        case ast.comprehension(target, source, tests) if selection := _selection(source, target):
            return ast.comprehension(target, selection[0], [*selection[1], *tests], 0)
    return node


def _operands(node: ast.expr, op: type) -> list[ast.expr]:
    return node.values if isinstance(node, ast.BoolOp) and type(node.op) is op else [node]


def _selection(members: ast.expr, item: ast.expr) -> tuple[ast.expr, list[ast.expr]] | None:
    """For `{x for x in A if p(x)}`: A, and p of the item."""
    if not isinstance(members, ast.GeneratorExp | ast.ListComp | ast.SetComp):
        return None
    match members.elt, members.generators:
        case ast.Name(x), [ast.comprehension(ast.Name(own), source, tests)] if x == own:
            return source, [_put(each, {x: item}) for each in tests]
    return None
