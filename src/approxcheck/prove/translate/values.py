"""The language's values as terms.

A list is (start, stop, map): its items are the map's values from start up to stop, so a range or a
slice needs no new map. A dict is (keys, map), and a `T | None` is (whether it is a T, the T).
"""

from collections.abc import Collection, Mapping, Sequence
from functools import cache

from approxcheck.core import types as t
from approxcheck.prove.formulas.algebra import (
    add,
    and_,
    at,
    at_most,
    between,
    equal,
    exists,
    forall,
    if_,
    implies,
    lambda_,
    less,
    not_,
    number,
    or_,
    parts,
    set_,
    subset,
    subtract,
    tuple_,
)
from approxcheck.prove.formulas.terms import (
    BOOL,
    FALSE,
    INT,
    NOTHING,
    ONE,
    REAL,
    TRUE,
    ZERO,
    Sort,
    Term,
    Untranslatable,
    variable,
)

LIST, DICT, OPTION = Sort("list"), Sort("dict"), Sort("option")
_SCALARS = {t.BOOL: BOOL, t.REAL: REAL, t.NEVER: NOTHING} | dict.fromkeys(t.PRIORITIES, REAL)


def set_sort(member: Sort) -> Sort:
    if not _is_plain(member):
        raise Untranslatable("lists, dicts or `None` as members or keys")
    return Sort("set", (member, BOOL))


def _is_plain(sort: Sort) -> bool:
    """Whether each value is stored in one way only."""
    return sort.kind not in ("list", "dict", "option", "map") and all(map(_is_plain, sort.parts))


def sort_of(type_: t.Type, given: Mapping[str, Sort]) -> Sort:
    """`given` has what some of the spec's sorts stand for."""
    match type_:
        case t.Scalar(_, infinite) if not infinite:
            return _SCALARS.get(type_, INT)
        case t.SortType(name):
            return given.get(name) or Sort("element", (), name)
        case t.SetType(item):
            return set_sort(sort_of(item, given))
        case t.ListType(item):
            return Sort("list", (INT, INT, Sort("map", (INT, sort_of(item, given)))))
        case t.DictType(key, value):
            keys = set_sort(sort_of(key, given))
            return Sort("dict", (keys, Sort("map", (keys.parts[0], sort_of(value, given)))))
        case t.TupleType(items):
            return Sort("tuple", tuple(sort_of(item, given) for item in items))
        case t.OptionalType(inner):
            return Sort("option", (BOOL, sort_of(inner, given)))
    raise Untranslatable("infinity" if t.is_infinite(type_) else "a generator in this place")


@cache
def unread(sort: Sort) -> Term:
    """A value that no run looks at."""
    return variable(sort)


def joined(a: Sort, b: Sort) -> Sort:
    if a == b or NOTHING in (a, b):
        return b if a == NOTHING else a
    if {a, b} <= {BOOL, INT, REAL}:
        return REAL if REAL in (a, b) else INT
    if a.kind == b.kind and len(a.parts) == len(b.parts) > 0:
        return Sort(a.kind, tuple(map(joined, a.parts, b.parts)))
    if (a.kind == "option") != (b.kind == "option"):
        option, other = (a, b) if a.kind == "option" else (b, a)
        return Sort("option", (BOOL, joined(option.parts[1], other)))
    raise Untranslatable(f"a mix of {a.kind} and {b.kind}")


def fitted(value: Term, sort: Sort) -> Term:
    """The value as one of that sort. An integer stays one, unless it is a member or a key."""
    own = value.sort
    if own == sort or sort == NOTHING or (own.is_number and sort.is_number):
        return value
    if own == NOTHING:
        return unread(sort)
    if own == BOOL and sort.is_number:
        return if_(value, ONE, ZERO)
    if (own.kind == "option") != (sort.kind == "option"):
        if own.kind == "option":  # The lowering has seen that it is not `None`.
            return fitted(parts(value)[1], sort)
        return tuple_([TRUE, fitted(value, sort.parts[1])], OPTION)
    if own.kind == sort.kind and len(own.parts) == len(sort.parts):
        if own.is_tuple:
            return tuple_(map(fitted, parts(value), sort.parts), own)
        if own.is_function:
            old, new = variable(own.parts[0]), variable(joined(own.parts[0], sort.parts[0]))
            if old.sort == new.sort:
                return lambda_(old, fitted(at(value, old), sort.parts[1]), own)
            if old.sort == NOTHING:
                return set_(new, FALSE) if own.kind == "set" else unread(sort)
            if own.kind == "set":
                return set_(new, exists(old, and_(at(value, old), equal(*alike(new, old)))))
    raise Untranslatable(f"a {own.kind} that becomes another kind of {sort.kind}")


def alike(a: Term, b: Term) -> tuple[Term, Term]:
    sort = joined(a.sort, b.sort)
    return fitted(a, sort), fitted(b, sort)


def either(test: Term, a: Term, b: Term) -> Term:
    return if_(test, *alike(a, b))


def as_number(value: Term) -> Term:
    return fitted(value, REAL)


def key_for(function: Term, key: Term) -> Term:
    if (sort := function.sort.parts[0]) != NOTHING and joined(sort, key.sort) != sort:
        raise Untranslatable("a key of a wider type than the others")
    return fitted(key, sort)


def has(members: Term, item: Term) -> Term:
    if members.sort.parts[0] == NOTHING:
        return FALSE
    if joined(members.sort.parts[0], item.sort) == members.sort.parts[0]:
        return at(members, key_for(members, item))
    x = variable(members.sort.parts[0])
    return exists(x, and_(at(members, x), same(x, item)))


def list_(start: Term, stop: Term, items: Term) -> Term:
    return tuple_([start, stop, items], LIST)


def list_of(items: Sequence[Term], sort: Sort) -> Term:
    i, item = variable(INT), fitted(items[-1], sort) if items else unread(sort)
    for position in reversed(range(len(items) - 1)):
        item = either(equal(i, number(position)), items[position], item)
    return list_(ZERO, number(len(items)), lambda_(i, item))


def dict_(keys: Term, values: Term) -> Term:
    return tuple_([keys, values], DICT)


def stored(function: Term, key: Term, value: Term) -> Term:
    x = variable(function.sort.parts[0])
    new = either(equal(x, key_for(function, key)), value, at(function, x))
    return lambda_(x, new, function.sort)


def truth(value: Term) -> Term:
    match value.sort.kind:
        case "bool" | "nothing":
            return fitted(value, BOOL)
        case "int" | "real":
            return not_(equal(value, ZERO))
        case "set":
            x = variable(value.sort.parts[0])
            return exists(x, at(value, x))
        case "list":
            return less(*parts(value)[:2])
        case "dict":
            return truth(parts(value)[0])
        case "tuple":
            return TRUE if value.sort.parts else FALSE
        case "option":
            return and_(parts(value)[0], truth(parts(value)[1]))
    raise Untranslatable(f"the truth of this {value.sort.kind}")


def same(a: Term, b: Term) -> Term:
    """Python's `==`."""
    a, b = alike(a, b)
    match a.sort.kind:
        case "set" if "lambda" in (a.op, b.op):
            return and_(subset(a, b), subset(b, a))
        case "tuple":
            return and_(*map(same, parts(a), parts(b)))
        case "option":
            (is_a, x), (is_b, y) = parts(a), parts(b)
            return and_(equal(is_a, is_b), implies(and_(is_a, is_b), same(x, y)))
        case "dict":
            (keys, f), (others, g), k = parts(a), parts(b), variable(a.sort.parts[0].parts[0])
            agree = forall(k, implies(at(keys, k), same(at(f, k), at(g, k))))
            return and_(same(keys, others), agree)
        case "list":
            (start, stop, f), (first, last, g), i = parts(a), parts(b), variable(INT)
            shift = subtract(first, start)
            agree = forall(
                i, implies(between(start, i, stop), same(at(f, i), at(g, add(i, shift))))
            )
            are_empty = and_(at_most(stop, start), at_most(last, first))
            return or_(are_empty, and_(equal(add(stop, shift), last), agree))
    return equal(a, b)


def _rank(sort: Sort) -> Term:
    """Stands for the unknown order of a sort's elements."""
    return unread(Sort("map", (sort, INT), "rank"))


def is_total_order(sort: Sort) -> Term:
    x, y, rank = variable(sort), variable(sort), _rank(sort)
    return forall(x, forall(y, implies(equal(at(rank, x), at(rank, y)), equal(x, y))))


def precedes(a: Term, b: Term, *, strictly: bool) -> Term:
    """Python's `<` or `<=`."""
    a, b = alike(a, b)
    match a.sort.kind:
        case "set":
            return and_(subset(a, b), not_(subset(b, a)) if strictly else TRUE)
        case "tuple":
            rest = FALSE if strictly else TRUE
            for x, y in reversed(list(zip(parts(a), parts(b), strict=True))):
                rest = if_(same(x, y), rest, precedes(x, y, strictly=True))
            return rest
        case "element":
            a, b = at(_rank(a.sort), a), at(_rank(a.sort), b)
    return (less if strictly else at_most)(as_number(a), as_number(b))


def arbitrary(type_: t.Type, empty: Collection[str], *, is_input: bool) -> tuple[Term, Term]:
    """Any value of the type, and what is known of it when just these sorts have no element."""

    def fits(value: Term, type_: t.Type) -> Term:
        match type_:
            case t.SortType(name):
                return FALSE if name in empty else TRUE
            case t.SetType(item):
                x = variable(value.sort.parts[0])
                return forall(x, implies(at(value, x), fits(x, item)))
            case t.ListType(item):
                (start, stop, items), i = parts(value), variable(INT)
                return forall(i, implies(between(start, i, stop), fits(at(items, i), item)))
            case t.DictType(key, item):
                (keys, items), k = parts(value), variable(sort_of(key, {}))
                entries = implies(at(keys, k), and_(fits(k, key), fits(at(items, k), item)))
                is_total = implies(fits(k, key), at(keys, k)) if has_all_keys(type_) else TRUE
                return and_(forall(k, entries), forall(k, is_total))
            case t.TupleType(types):
                return and_(*map(fits, parts(value), types))
            case t.OptionalType(inner):
                return implies(parts(value)[0], fits(parts(value)[1], inner))
            case t.Scalar() if type_ in (t.NAT, t.SIZE):
                return at_most(ZERO, value)
        return FALSE if type_ == t.NEVER else TRUE

    def has_all_keys(type_: t.DictType) -> bool:
        return is_input and t.is_total(type_)

    sort = sort_of(type_, {})
    if isinstance(type_, t.ListType):
        value = list_(ZERO, length := variable(INT), variable(sort.parts[2]))
        return value, and_(at_most(ZERO, length), fits(value, type_))
    if isinstance(type_, t.DictType) and has_all_keys(type_):
        k = variable(sort.parts[0].parts[0])
        value = dict_(set_(k, fits(k, type_.key)), variable(sort.parts[1]))
    else:
        value = tuple_(map(variable, sort.parts), sort) if sort.is_tuple else variable(sort)
    return value, fits(value, type_)
