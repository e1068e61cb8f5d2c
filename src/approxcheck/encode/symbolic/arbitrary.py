"""Any value of a type, within the sizes: for inputs, and for the state at a loop's head."""

from collections.abc import Collection
from itertools import product

from approxcheck.basics.errors import TooLarge
from approxcheck.core.types import (
    BOOL,
    INT,
    NAT,
    NEVER,
    REAL,
    DictType,
    ListType,
    Made,
    OptionalType,
    SetType,
    SortType,
    TupleType,
    Type,
    has_range,
    is_infinite,
    plain,
)
from approxcheck.encode.symbolic.domains import MAX_MEMBERS, disjoint_blocks
from approxcheck.encode.symbolic.values import (
    MINUS,
    PLUS,
    DictValue,
    ListValue,
    SetValue,
    Special,
    Value,
    as_number,
    one_of,
    special,
)
from approxcheck.logic.arithmetic import ZERO, number, unknown
from approxcheck.logic.boolean import TRUE, all_, and_, exactly_one, flag, implies, not_
from approxcheck.logic.comparison import at_most
from approxcheck.logic.terms import Term
from approxcheck.obligations.sizes import Sizes

_MAX_DEPTH = 64
_FEWER_SETS = (
    ". For a graph, start with `requires(all(len(e) == 2 for e in E))`, and give weights as a "
    "`Mapping`, since a `dict` has every key"
)


class Universe:
    """The ground values of each enumerable type at one size."""

    def __init__(self, sizes: Sizes) -> None:
        self.sizes = sizes
        self.largest = max(sizes.values(), default=0)
        self.deepest = max(_MAX_DEPTH, 2 * self.largest)  # How far a loop may be unrolled.
        self._known: dict[Type, list[Value]] = {}

    def values(self, type_: Type) -> list[Value]:
        type_ = plain(type_)
        if type_ not in self._known:
            if self.count(type_) > MAX_MEMBERS:
                advice = _FEWER_SETS if isinstance(type_, SetType) else ""
                raise TooLarge(f"{type_} has more than {MAX_MEMBERS:,} values at this size{advice}")
            self._known[type_] = self._list(type_)
        return self._known[type_]

    def count(self, type_: Type) -> int:
        """How many values there are, or some number beyond every limit."""
        match plain(type_):
            case SortType(name):
                return self.sizes[name]
            case SetType(item):
                return 1 << min(self.count(item), 64)
            case TupleType(items):
                return self.count(items[0]) * self.count(TupleType(items[1:])) if items else 1
            case scalar:
                return {NEVER: 0, BOOL: 2, INT: self.largest + 1}[scalar]  # type: ignore[index]

    def _list(self, type_: Type) -> list[Value]:
        match type_:
            case SetType(item):
                members = self.values(item)
                return [
                    SetValue({m: TRUE for i, m in enumerate(members) if bits >> i & 1})
                    for bits in range(1 << len(members))
                ]
            case TupleType(items):
                return list(product(*map(self.values, items)))
        return [number(i) for i in range(self.count(type_))]


class Arbitrary:
    """Makes values out of new variables, and collects the variables and the rules they obey."""

    def __init__(self, universe: Universe, *, all_keys: bool = False) -> None:
        self.universe, self.all_keys = universe, all_keys
        self.variables: list[Term] = []
        self.rules: list[Term] = []

    @property
    def well_formed(self) -> Term:
        return all_(self.rules)

    def flag(self, name: str, column: object = None) -> Term:
        self.variables.append(flag(name, None, column))
        return self.variables[-1]

    def value(
        self,
        type_: Type,
        name: str,
        like: Value = None,
        resizable: Collection[int] = (),
        *,
        depth: int = 0,
        present: Term = TRUE,
        siblings: object = None,
    ) -> Value:
        """Any value. Lists keep the length, and dicts the keys, of `like`, except at the depths
        that are `resizable`. The rules hold only where the value is `present`.
        """

        def part(inner: Type, label: object, model: Value, guard: Term = TRUE) -> Value:
            return self.value(
                inner,
                f"{name}[{label}]",
                model,
                resizable,
                depth=depth + 1,
                present=and_(present, guard),
                siblings=family,
            )

        family = object()
        keeps_shape = like is not None and depth not in resizable
        match type_:
            case SortType(sort):
                picks = [self.flag(name, family) for _ in range(self.universe.sizes[sort])]
                self.rules.append(implies(present, exactly_one(picks)))
                return one_of(enumerate(picks))
            case SetType(item):
                members = enumerate(self.universe.values(item))
                return SetValue(
                    {m: self.flag(f"{name}{{{i}}}", siblings and (siblings, i)) for i, m in members}
                )
            case OptionalType(inner):
                is_none = TRUE if inner == NEVER else self.flag(f"{name} is None")
                return Special.of({None: is_none}, part(inner, "", None, not_(is_none)))
            case TupleType(items):
                return tuple(part(item, i, like and like[i]) for i, item in enumerate(items))
            case ListType(item) if keeps_shape:
                members = enumerate(like.members)
                return ListValue(
                    [(g, part(item, i, old, g)) for i, (g, old) in members], like.packed
                )
            case ListType(item):
                room = 0 if item == NEVER else self.room(like)
                guards = [self.flag(f"len({name})>{i}") for i in range(room)]
                self.rules += map(implies, guards[1:], guards)
                return ListValue([(g, part(item, i, None, g)) for i, g in enumerate(guards)], True)
            case DictType(_, inner) if keeps_shape:
                entries = enumerate(like.entries.items())
                return DictValue({k: (g, part(inner, i, old, g)) for i, (k, (g, old)) in entries})
            case DictType(key, inner):
                keys = self.universe.values(key) if inner != NEVER else []
                has_all = self.all_keys and not type_.made & Made.PARTIAL
                guards = [TRUE if has_all else self.flag(f"{name} has") for _ in keys]
                pairs = enumerate(zip(keys, guards, strict=True))
                return DictValue({k: (g, part(inner, i, None, g)) for i, (k, g) in pairs})
        if type_ == BOOL:
            return self.flag(name)
        self.variables.append(unknown(name, integral=type_ != REAL))
        if type_ == NAT:
            self.rules.append(at_most(ZERO, self.variables[-1]))
        number_ = self.variables[-1]
        if not is_infinite(type_):
            return number_
        plus, minus = self.flag(f"{name} is inf"), self.flag(f"{name} is -inf")
        return Special.of({PLUS: plus, MINUS: and_(minus, not_(plus))}, number_)

    def room(self, like: ListValue | None) -> int:
        if self.all_keys:
            return self.universe.largest
        return max(self.universe.largest + 1, len(like.members) if like else 0)

    def disjoint_family(self, type_: SetType | DictType, name: str) -> Value:
        """Any set of pairwise disjoint sets, or any dict with such keys."""
        member = type_.item if isinstance(type_, SetType) else type_.key
        assert isinstance(member, SetType)
        blocks, columns, rules = disjoint_blocks(self.universe.values(member.item), name)
        self.variables += [each for column in columns for each in column]
        self.rules.append(rules)
        blocks[SetValue({})] = self.flag(f"{name} has the empty set")
        return self._keyed_by(type_, name, blocks)

    def subfamily(self, type_: SetType | DictType, name: str, listed: SetValue) -> Value:
        """Any set of some of the listed members, or any dict with such keys."""
        taken = {member: and_(is_new, self.flag(name)) for is_new, member in listed.members}
        return self._keyed_by(type_, name, taken)

    def _keyed_by(self, type_: SetType | DictType, name: str, guards: dict[Value, Term]) -> Value:
        if isinstance(type_, SetType):
            return SetValue(guards)
        entries = {key: (g, self.value(type_.value, name, present=g)) for key, g in guards.items()}
        return DictValue(entries)


class Resized(Exception):
    """A loop changes a length or a set of keys that its head state took to be fixed."""

    def __init__(self, depth: int) -> None:
        self.depth = depth


def representable(
    universe: Universe,
    type_: Type,
    value: Value,
    like: Value,
    resizable: Collection[int],
    depth: int = 0,
) -> Term:
    """Whether the value is one of those that `Arbitrary.value` makes with these arguments."""

    def part(inner: Type, guard: Term, each: Value, model: Value) -> Term:
        return implies(guard, representable(universe, inner, each, model, resizable, depth + 1))

    keeps_shape = like is not None and depth not in resizable
    match type_:
        case SetType(item):
            return _all_listed(universe, item, value)
        case OptionalType(inner) if (usual := special(value)).value is not None:
            return part(inner, usual.is_ordinary, usual.value, None)
        case TupleType(items):
            return all_(part(t, TRUE, value[i], like and like[i]) for i, t in enumerate(items))
        case ListType(item) if keeps_shape:
            if value.guards != like.guards:
                raise Resized(depth)
            pairs = zip(value.members, like.members, strict=True)
            return all_([part(item, guard, each, old) for (guard, each), (_, old) in pairs])
        case ListType(item):
            fits = at_most(value.length, number(Arbitrary(universe).room(like)))
            return all_([fits, *(part(item, guard, each, None) for guard, each in value.members)])
        case DictType(key, inner):
            if keeps_shape and value.keys != like.keys:
                raise Resized(depth)
            parts = [
                part(inner, guard, each, like.entries[own][1] if keeps_shape else None)
                for own, (guard, each) in value.entries.items()
            ]
            return all_([*parts, TRUE if keeps_shape else _all_listed(universe, key, value.keys)])
    return TRUE


def _all_listed(universe: Universe, item: Type, value: SetValue) -> Term:
    if not has_range(SetType(item)):
        return TRUE
    return all_(implies(guard, _is_listed(universe, item, m)) for m, guard in value.guards.items())


def _is_listed(universe: Universe, type_: Type, value: Value) -> Term:
    match type_:
        case SetType(item):
            return _all_listed(universe, item, value)
        case TupleType(items):
            return all_(_is_listed(universe, t, part) for t, part in zip(items, value, strict=True))
    if type_ != INT:
        return TRUE
    return and_(
        at_most(ZERO, as_number(value)), at_most(as_number(value), number(universe.largest))
    )
