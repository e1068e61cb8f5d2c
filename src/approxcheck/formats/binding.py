"""Gives each parameter of a claim the part of the data that fits its type."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from approxcheck.basics.errors import UsageError
from approxcheck.core.claims import Definition
from approxcheck.core.types import DictType, SortType, Type, parts
from approxcheck.formats.parts import Offer, is_number


@dataclass
class Binding:
    data: dict[str, Any]  # By parameter, and by sort.
    notes: dict[str, str] = field(default_factory=dict)  # What each parameter took.


def bound(
    claim: Definition, offers: Sequence[Offer], given: Mapping[str, Any], origin: str, form: str
) -> Binding:
    """`given` are values, or names of offers. `form` shows how to give one, as `--set {}={}`."""
    chosen: dict[str, Offer] = {}
    fitting = {x: [y for y in offers if y.fit(type_)] for x, type_ in claim.parameters.items()}
    for name, options in fitting.items():
        wanted = given.get(name, name)
        if isinstance(wanted, str) and (offer := _named(options, wanted)):
            chosen[name] = offer
    open_ = [name for name in claim.parameters if name not in chosen and name not in given]
    taken = {name: [x for x in fitting[name] if _is_free(x, name, claim, chosen)] for name in open_}
    for name, options in taken.items():
        type_ = claim.parameters[name]
        if not options:
            has = "; ".join(each.about for each in offers)
            problem = f"nothing is left for `{name}`, which is a {type_}. The data are {has}"
            mend = form.format(name, "...").replace('"', "")
            raise UsageError(f"{origin}: {problem}. Give it as {mend}.")
        rivals = [x for x in open_ if x != name and _competes(options[0], x, name, claim, taken)]
        if options[1:] or rivals:
            problem = f"it is not clear what `{name}: {type_}` takes"
            problem += f", as the same fits `{rivals[0]}`" if rivals else ""
            choices = "".join(f"\n  {form.format(name, x.name)}  for {x.about}" for x in options)
            raise UsageError(f"{origin}: {problem}. Give its value, or choose:{choices}")
        chosen[name] = options[0]
    return _made(claim, chosen, given)


def _named(options: Sequence[Offer], name: str) -> Offer | None:
    exact = (each for each in options if each.name == name)
    alike = (each for each in options if each.name.lower() == name.lower())
    return next(exact, None) or next(alike, None)


def _is_free(offer: Offer, name: str, claim: Definition, chosen: Mapping[str, Offer]) -> bool:
    return not any(x is offer and _are_alike(claim, name, other) for other, x in chosen.items())


def _competes(
    offer: Offer, other: str, name: str, claim: Definition, options: Mapping[str, list[Offer]]
) -> bool:
    return offer in options[other] and _are_alike(claim, name, other)


def _are_alike(claim: Definition, one: str, other: str) -> bool:
    """Otherwise both can take the same part, as a set of edges and their weights do."""
    a, b = claim.parameters[one], claim.parameters[other]
    return isinstance(a, DictType) == isinstance(b, DictType)


def _made(claim: Definition, chosen: Mapping[str, Offer], given: Mapping[str, Any]) -> Binding:
    binding = Binding({name: value for name, value in given.items() if name not in chosen})
    elements: dict[str, dict[Hashable, None]] = {}
    for name in (each for each in claim.parameters if each in chosen):
        offer, type_ = chosen[name], claim.parameters[name]
        make = offer.fit(type_)
        assert make
        binding.data[name], binding.notes[name] = make(), offer.about
        if sort := _first_sort(type_):
            elements.setdefault(sort, {}).update(dict.fromkeys(offer.elements))
    for name, value in given.items():  # One number for every element.
        match claim.parameters.get(name):
            case DictType(SortType(sort), item) if is_number(item) and name not in chosen:
                if not isinstance(value, Mapping | list | tuple):
                    binding.data[name] = dict.fromkeys(elements.get(sort, ()), value)
    binding.data = {sort: list(each) for sort, each in elements.items()} | binding.data
    return binding


def _first_sort(type_: Type) -> str | None:
    return next((each.name for each in parts(type_) if isinstance(each, SortType)), None)
