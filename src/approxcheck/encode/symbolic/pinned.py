"""The symbolic value that is a given concrete one."""

from collections.abc import Mapping, Sequence

from approxcheck.core import types as t
from approxcheck.data.values import Concrete
from approxcheck.encode.symbolic import containers
from approxcheck.encode.symbolic.values import DictValue, ListValue, SetValue, Special, Value
from approxcheck.logic.arithmetic import number
from approxcheck.logic.boolean import TRUE, truth

Elements = Mapping[str, Sequence[Concrete]]


def pinned(value: Concrete, type_: t.Type, elements: Elements) -> Value:
    if value is None or type(value) is float:
        return Special({value: TRUE}, None)
    match type_:
        case t.OptionalType(inner):
            return pinned(value, inner, elements)
        case t.SortType(name):
            return number(elements[name].index(value))
        case t.SetType(item):
            return SetValue.of((TRUE, pinned(each, item, elements)) for each in value)
        case t.ListType(item):
            return ListValue.of(pinned(each, item, elements) for each in value)
        case t.TupleType(types):
            return tuple(pinned(x, own, elements) for x, own in zip(value, types, strict=True))
        case t.DictType(key, inner):
            pairs = ((TRUE, pinned(x, t.TupleType((key, inner)), elements)) for x in value.items())
            empty = DictValue({}, {} if t.has_key_order(type_) else None)
            return containers.with_entries(empty, pairs)
    if hasattr(type(value), "traced_term"):  # It is a traced number.
        return value.traced_term
    return truth(value) if isinstance(value, bool) else number(value)
