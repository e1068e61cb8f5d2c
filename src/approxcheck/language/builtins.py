"""What each built-in function and method takes, and the type that it gives."""

import ast
from collections.abc import Callable
from typing import TYPE_CHECKING

from approxcheck.language.operators import combined, common, equatable, item_type
from approxcheck.language.source import placed, refuse, span_of
from approxcheck.language.tree import (
    HIDDEN,
    is_call_of,
    note,
    number_of,
    text_of,
    type_of,
)
from approxcheck.language.types import (
    BOOL,
    INT,
    NEVER,
    DictType,
    ListType,
    Made,
    SetType,
    StreamType,
    TupleType,
    Type,
    frozen,
    is_comparable,
    is_number,
    may_be,
)

if TYPE_CHECKING:
    from approxcheck.language.expressions import ExpressionChecker

Arguments = dict[str, ast.expr]
Rule = Callable[["ExpressionChecker", ast.Call, Arguments], Type]

# A signature lists parameter names as Python does: those before `/` go by position only, and those
# after `*` by keyword only. `?` marks an optional one, and `...` stands for any number.
RULES: dict[str, tuple[str, Rule]] = {}


def _rule(signature: str, *names: str) -> Callable[[Rule], Rule]:
    def register(rule: Rule) -> Rule:
        RULES.update(dict.fromkeys(names, (signature, rule)))
        return rule

    return register


@_rule("xs /", "len")
def _len(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    if not isinstance(type_ := checker.value(arguments["xs"]), TupleType):
        item_type(arguments["xs"], type_)
    if may_be(type_, Made.ITERATOR):
        refuse(node, "a generator has no length", "Wrap it in `list(...)`.")
    return INT


@_rule("xs / start?", "sum")
def _sum(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    if not is_number(item := checker.items(arguments["xs"])):
        refuse(node, f"`sum` adds numbers, not {item}", "Write `sum(w[x] for x in xs)`.")
    start = checker.number(arguments["start"]) if "start" in arguments else INT
    return common(node, item, start, INT)


@_rule("xs /", "all", "any")
def _quantifier(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    xs = arguments["xs"]
    if isinstance(xs, ast.GeneratorExp):
        note(xs, type=checker.comprehension(xs, truth_only=True))
    else:
        checker.has_truth(xs, checker.items(xs))
    return BOOL


@_rule("xs / * key? default?", "min", "max")
def _best(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    item = _keyed(checker, node, arguments)
    default = checker.data(arguments["default"]) if "default" in arguments else NEVER
    return common(node, item, default)


@_rule("xs / * key? reverse?", "sorted")
def _sorted(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    item = _keyed(checker, node, arguments)
    _flag(checker, arguments.get("reverse"))
    return ListType(item)


def _flag(checker: "ExpressionChecker", node: ast.expr | None) -> None:
    if node and (checker.value(node) != BOOL or not isinstance(node, ast.Constant)):
        refuse(node, "this option must be a literal", "Write `True` or `False`.")


def _keyed(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    """The type of the items to be ranked. A key that names a function becomes a lambda."""
    rank = item = checker.items(arguments["xs"])
    if key := arguments.get("key"):
        if not isinstance(key, ast.Lambda):
            name = HIDDEN + "item"
            signature = ast.arguments([], [ast.arg(name)], None, [], [], None, [])
            call = ast.Call(key, [ast.Name(name, ast.Load())], [])
            key = arguments["key"] = placed(ast.Lambda(signature, call), key)
        if len(key.args.args) != 1 or len(list(ast.iter_child_nodes(key.args))) != 1:
            refuse(key, "a key takes one plain parameter", "Write `key=lambda x: ...`.")
        with checker.inner_scope():
            checker.variables[key.args.args[0].arg] = item
            rank = checker.value(key.body)
        note(key, type=rank)
    if not is_comparable(rank):
        advice = "Rank by numbers with `key=`, or take any member with `choose(...)`."
        refuse(key or node, f"{rank} has no order", advice)
    return item


@_rule("x /", "abs")
def _abs(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    return common(node, checker.number(arguments["x"]), INT)


@_rule("x /", "int")
def _int(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    checker.number(arguments["x"])
    return INT


@_rule("x /", "bool")
def _bool(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    checker.condition(arguments["x"])
    return BOOL


@_rule("start stop step? /", "range")
def _range(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    for argument in arguments.values():
        checker.integer(argument)
    if "step" in arguments and not number_of(arguments["step"]):
        refuse(arguments["step"], "a step must be a constant other than 0", "Use a `while` loop.")
    return ListType(INT, Made.RANGE)


@_rule("xs / start?", "enumerate")
def _enumerate(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    item = checker.items(arguments["xs"])
    if "start" in arguments:
        checker.integer(arguments["start"])
    return StreamType(TupleType((INT, item)), ordered=True)


@_rule("... / * strict?", "zip")
def _zip(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    _flag(checker, arguments.get("strict"))
    return StreamType(TupleType(tuple(map(checker.items, node.args))), ordered=True)


@_rule("xs? /", "set", "frozenset")
def _set(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    made = Made.FROZENSET if getattr(node.func, "id", "") == "frozenset" else Made.SET
    return SetType(checker.items(arguments["xs"]) if arguments else NEVER, made)


@_rule("xs? /", "list")
def _list(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    return ListType(checker.items(arguments["xs"]) if arguments else NEVER)


@_rule("xs /", "reversed")
def _reversed(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    item, type_ = checker.items(xs := arguments["xs"]), type_of(xs)
    if may_be(type_, Made.SET | Made.FROZENSET | Made.ITERATOR):
        refuse(node, f"{type_} cannot be reversed", "Wrap it in `list(...)` or `sorted(...)`.")
    return StreamType(item, ordered=True)


@_rule("xs /", HIDDEN + "positions")
def _positions(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    if isinstance(type_ := checker.value(arguments["xs"]), DictType):
        return StreamType(frozen(type_.key), False, Made.COLLECTION)
    return StreamType(INT, True, Made.COLLECTION)


@_rule("xs? /", "dict")
def _dict(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    if not arguments:
        return DictType(NEVER, NEVER)
    if isinstance(type_ := checker.value(arguments["xs"]), DictType):
        return type_
    match item_type(arguments["xs"], type_):
        case TupleType((key, value)):
            return DictType(key, value)
        case item if item == NEVER:
            return DictType(NEVER, NEVER)
    refuse(node, "`dict` takes a dict or pairs", "Write `{key: value for ...}`.")


@_rule("xs value /", "dict.fromkeys")
def _from_keys(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    return DictType(checker.items(arguments["xs"]), checker.data(arguments["value"]))


@_rule("xs", "choose")
def _choose(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    return checker.items(arguments["xs"])


@_rule("xs", "subsets")
def _subsets(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    return StreamType(frozen(SetType(checker.items(arguments["xs"]))), False, Made.COLLECTION)


@_rule("xs", "partitions")
def _partitions(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    blocks = SetType(SetType(checker.items(arguments["xs"])))
    return StreamType(frozen(blocks), False, Made.COLLECTION)


@_rule("keys values", "functions")
def _functions(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    keys, values = checker.items(arguments["keys"]), checker.items(arguments["values"])
    return StreamType(frozen(DictType(keys, values)), False, Made.COLLECTION)


@_rule("sets", "union", "disjoint")
def _of_family(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    member = checker.items(arguments["sets"])
    if not isinstance(member, SetType) and member != NEVER:
        refuse(
            node, f"this takes sets, but its members are {member}", "Pass a set or list of sets."
        )
    return BOOL if is_call_of(node, "disjoint") else combined(node, SetType(NEVER), member)


@_rule("value among within", "minimizes", "maximizes")
def _objective(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    checker.number(arguments["value"])
    checker.number(arguments["within"])
    if not is_number(rival := checker.items(arguments["among"])):
        advice = "Give the rivals' values: `among=(len(D) for D in ...)`."
        refuse(arguments["among"], f"`among` takes numbers, not {rival}", advice)
    return BOOL


def _receiver(checker: "ExpressionChecker", node: ast.expr, kind: type[Type]) -> Type:
    type_ = checker.value(node)
    if not isinstance(type_, kind) and type_ != NEVER:
        wanted = kind.__name__.removesuffix("Type").lower()
        refuse(node, f"`{text_of(node)}` is {type_}", f"This method belongs to a {wanted}.")
    return type_


@_rule("... /", ".union", ".intersection", ".difference")
@_rule("self other /", ".symmetric_difference", ".issubset", ".issuperset", ".isdisjoint")
def _set_method(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    receiver, *others = arguments.values()
    own = _receiver(checker, receiver, SetType)
    if may_be(own, Made.VIEW) and not is_call_of(node, ".isdisjoint"):
        refuse(node, "a dict's view has no such method", "Use an operator, or `set(...)`.")
    first = own if isinstance(own, SetType) else SetType(NEVER)
    both = combined(node, first, *(SetType(checker.items(other)) for other in others))
    return BOOL if is_call_of(node, ".issubset", ".issuperset", ".isdisjoint") else both


@_rule("self /", ".copy")
def _copy(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    checker.items(arguments["self"])
    type_ = type_of(arguments["self"])
    lacks_it = Made.VIEW | Made.RANGE | Made.ITERATOR | Made.COLLECTION
    if isinstance(type_, TupleType) or may_be(type_, lacks_it):
        refuse(node, "only sets, lists and dicts have `copy`", "Write `list(...)` or `set(...)`.")
    return type_


@_rule("self /", ".keys", ".values", ".items")
def _view(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    mapping = _receiver(checker, arguments["self"], DictType)
    if not isinstance(mapping, DictType):
        return NEVER
    if is_call_of(node, ".values"):
        return StreamType(mapping.value, False, Made.COLLECTION)
    key = frozen(mapping.key)
    return SetType(key if is_call_of(node, ".keys") else TupleType((key, mapping.value)), Made.VIEW)


@_rule("self key default? /", ".get")
def _get(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    mapping = _receiver(checker, arguments["self"], DictType)
    key = checker.data(arguments["key"])
    if "default" in arguments:
        default = checker.data(arguments["default"])
    elif span_of(node) == span_of(node.func):  # `key=d.get`
        default = NEVER
    else:
        refuse(node, "`get` needs a default, as there is no `None`", "Write `d.get(key, 0)`.")
    if not isinstance(mapping, DictType):
        return default
    common(node, mapping.key, key)
    return common(node, mapping.value, default)


@_rule("self x /", ".count", ".index")
def _search(checker: "ExpressionChecker", node: ast.Call, arguments: Arguments) -> Type:
    xs = _receiver(checker, arguments["self"], ListType)
    equatable(node, item_type(node, xs), checker.data(arguments["x"]))
    return INT
