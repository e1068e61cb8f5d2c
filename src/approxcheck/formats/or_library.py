"""OR-Library's set cover, bin packing and p-median files, which are bare numbers."""

from collections.abc import Hashable
from fractions import Fraction

from approxcheck.basics.errors import UsageError, nearest
from approxcheck.formats import parts
from approxcheck.formats.graphs import Graph
from approxcheck.formats.parts import Offer
from approxcheck.formats.text import Number, Text, Words


def set_cover(text: Text) -> list[Offer]:
    words = Words(text)
    size, count = words.whole("the number of elements"), words.whole("the number of sets")
    weights: dict[Hashable, Number] = {
        i: words.number(f"set {i + 1}'s weight") for i in range(count)
    }
    members: list[list[int]] = [[] for _ in weights]
    for element in range(1, size + 1):
        for _ in range(words.whole(f"the number of element {element}'s sets")):
            members[words.whole(f"a set of element {element}", 1, count) - 1].append(element)
    words.finish(f"the last of the {size} elements")
    elements, by_position = (
        range(1, size + 1),
        parts.numbers("weights", "the sets' weights", weights),
    )
    return [
        parts.sets(members, elements),
        parts.only_lists(by_position),
        parts.everything("elements", elements),
    ]


def bin_packing(text: Text, wanted: str | None, has_capacity: bool) -> list[Offer]:
    """A claim that takes no capacity has bins of size 1."""
    words, found = Words(text), {}
    for _ in range(count := words.whole("the number of instances", 1)):
        name = words.next("an instance's name").text
        capacity = text.number(word := words.next(f"the capacity of {name}"), "a capacity")
        if capacity <= 0:
            text.refuse(word.line, "a capacity must be above 0")
        size, _ = words.whole(f"the size of {name}"), words.whole(f"the optimum of {name}")
        found[name] = capacity, [words.number(f"item {i + 1} of {name}") for i in range(size)]
    words.finish(f"the last of the {count} instances")
    name = wanted or next(iter(found))
    if name not in found:
        raise UsageError(f"{text.origin} has no instance `{name}`. {nearest(name, found)}")
    capacity, sizes = found[name]
    about = f"the {len(sizes):,} sizes of {name}" + (
        f", one of {count} instances" if count > 1 else ""
    )
    if not has_capacity:
        about, sizes = f"{about}, each over {capacity}", [Fraction(x, capacity) for x in sizes]
    by_item: dict[Hashable, Number] = dict(enumerate(sizes, 1))
    items = parts.everything("items", list(by_item))
    return [
        parts.numbers("sizes", about, by_item),
        items,
        parts.one_number("capacity", "the capacity", capacity),
    ]


def p_median(text: Text) -> list[Offer]:
    """Some edges occur twice, and OR-Library's rule is that the later length counts."""
    words = Words(text)
    size = text.count(words.next("the number of vertices"), "vertices")
    count = words.whole("the number of edges")
    centers = words.whole("the number of centers")
    graph = Graph(text.origin, vertices=dict.fromkeys(range(1, size + 1)))
    for edge in range(1, count + 1):
        u, v = (words.whole(f"a vertex of edge {edge}", 1, size) for _ in range(2))
        graph.add(u, v, words.number(f"the length of edge {edge}"))
    while word := words.more():
        u, v = text.whole(word, "a vertex", 1, size), words.whole("a vertex", 1, size)
        if graph.edges.get(graph.key(u, v)) != words.number("a length"):
            text.refuse(word.line, f"this is one edge more than the {count:,} of the first line")
    k = parts.one_number("k", "the number of centers", centers)
    return [*graph.offers(are_paths_meant=True), k]
