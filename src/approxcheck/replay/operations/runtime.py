"""The functions that compiled specs call: Python's own, made exact, immutable and order-free."""

import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, partial
from itertools import combinations, permutations, product
from operator import itemgetter
from typing import TYPE_CHECKING, Any, NamedTuple

from approxcheck.basics.errors import NoConsent, TooLarge
from approxcheck.core.nodes import Apply
from approxcheck.core.source import Span
from approxcheck.data.enclosures import Enclosure
from approxcheck.data.values import Concrete, KeptOrder, Map, Seq, in_order, show
from approxcheck.replay.linear_programs.programs import Programs, value_at
from approxcheck.replay.operations import sampled
from approxcheck.replay.operations.oracle import Oracle

if TYPE_CHECKING:
    from approxcheck.foreign.calls import Call

Items = Iterable[Concrete]

MISSING = object()
_MAX_LENGTH = 10_000_000
_WORTH_LISTING = 5000  # Members of a domain, to find the best rival when one is known.


class Fault(Exception):
    """An operation of the spec raised an error."""

    def __init__(self, span: Span, problem: str) -> None:
        self.span, self.problem = span, problem


class Lazy:
    """A generator that can be iterated again, as values never change."""

    def __init__(self, start: Callable[..., Iterator[Concrete]], source: Any, node: Any = None):
        self.start, self.source, self.node = start, source, node

    def __iter__(self) -> Iterator[Concrete]:
        return self.start(self.source)


class Eager(Lazy):
    """A list comprehension whose order nothing uses. It remembers how it was made, for blame."""

    def __init__(self, lazy: Lazy) -> None:
        super().__init__(lazy.start, lazy.source, lazy.node)
        self.items, self.rest = sampled.gathered(lazy)

    def __iter__(self) -> Iterator[Concrete]:
        yield from self.items
        if self.rest:
            raise self.rest


class Objective(NamedTuple):
    """A call of `minimizes` or `maximizes`."""

    minimizing: bool
    value: Concrete
    among: Items
    within: Concrete


@lru_cache(maxsize=4096)
def _sorted_members(members: frozenset[Concrete]) -> Sequence[Concrete]:
    return in_order(members)


class Runtime:
    """A method whose first parameter is `at` can fail or choose, and is told where it stands."""

    def __init__(self) -> None:
        self.oracle = Oracle()
        self.shuffler: random.Random | None = None
        self.allowance = 0  # How many more members of domains may be listed.
        self.rivals: Sequence[Concrete] = ()
        self.programs = Programs()
        self.measuring = False  # Objectives count as met, whatever they claim.
        self.skips_rivals = False  # Likewise, and their rivals are not even listed.
        self.objectives: list[Objective] = []
        self.allows_external = False
        self.sorts: Mapping[str, Collection[Concrete]] = {}
        self.calls: list[Call] = []  # Of external functions.

    def external(self, node: Apply, *arguments: Concrete) -> Concrete:
        from approxcheck.foreign.calls import Call

        if not self.allows_external:
            raise NoConsent(str(node.span))
        elements = {name: in_order(own) for name, own in self.sorts.items()}
        self.calls.append(call := Call(node, defaultdict(list, elements), arguments).make_plainly())
        if call.problem:
            raise Fault(node.span, call.problem)
        return call.result

    def walk(self, xs: Items) -> Items:
        """The items in an order that no hash seed changes, where it decides which error shows."""
        if not isinstance(xs, frozenset | dict):
            return xs
        members = _sorted_members(frozenset(xs))
        return self.shuffler.sample(members, len(members)) if self.shuffler else members

    def _pick(self, at: Span, candidates: Sequence[Concrete]) -> Concrete:
        return self.oracle.pick(at, candidates)

    def arrange(self, at: Span, xs: Items) -> Seq:
        return self.sorted_in_any_order(at, ((x, 0) for x in self.walk(xs)), False)

    def sorted_in_any_order(self, at: Span, pairs: Items, reverse: bool) -> Seq:
        tied: dict[Concrete, list[Concrete]] = {}
        for item, rank in in_order(pairs):
            tied.setdefault(rank, []).append(item)
        result = []
        for rank in sorted(tied, reverse=reverse):
            while tied[rank]:
                result.append(self._pick(at, tied[rank]))
                tied[rank].remove(result[-1])
        return Seq(result)

    def choose(self, at: Span, order: KeptOrder, xs: Items) -> Concrete:
        if not (candidates := order.of(xs)):
            raise Fault(at, "there is nothing to choose")
        return self._pick(at, candidates)

    def coin(self, at: Span, p: Concrete) -> Concrete:
        if isinstance(p, Enclosure):
            raise TooLarge(f"{at}: this probability is irrational")
        heads = Fraction(min(max(p, 0), 1))
        chances = {side: x for side, x in ((True, heads), (False, 1 - heads)) if x}
        return self.oracle.draw(at, chances)

    def draw(self, at: Span, xs: Items) -> Concrete:
        if not (counts := Counter(self.walk(xs))):
            raise Fault(at, "there is nothing to draw from")
        chances = {x: Fraction(times, counts.total()) for x, times in counts.items()}
        return self.oracle.draw(at, chances)

    def real_functions(self, at: Span, keys: Items) -> Lazy:
        return Lazy(partial(self.programs.members, at), list(keys))

    def optimum(self, at: Span, pairs: Items, is_largest: bool) -> Concrete:
        program = self.programs.read(pairs)
        cost = program.items[0][1] * (-1 if is_largest else 1) if program.items else 0
        if not (points := program.optimal_points(cost, self.rivals)):
            is_feasible = program.lowest_point(0) is not None
            raise Fault(at, f"the program is {'unbounded' if is_feasible else 'infeasible'}")
        functions = tuple(member for _, member in program.functions)
        solutions = {value_at(functions if functions[1:] else functions[0], x): x for x in points}
        return self.programs.item_at(program, solutions[self._pick(at, list(solutions))])[0]

    def against_program(
        self, minimizing: bool, value: Concrete, among: Items, within: Concrete
    ) -> bool:
        if self.skips_rivals:
            return self.objective(minimizing, value, among, within)

        def slack(rival: Concrete) -> Concrete:
            return rival * within - value if minimizing else rival * -1 + within * value

        holds = self.objective(minimizing, value, self.programs.worst_rivals(among, slack), within)
        self.objectives[-1] = self.objectives[-1]._replace(among=among)
        return holds

    def best(
        self, at: Span, word: str, ties_open: bool, ranked: Items, default: Concrete = MISSING
    ) -> Concrete:
        if not (pairs := list(ranked)):
            if default is MISSING:
                raise Fault(at, f"`{word}` of nothing")
            return default
        first, top = (min if word == "min" else max)(pairs, key=itemgetter(1))
        return (
            self._pick(at, in_order(x for x, rank in pairs if rank == top)) if ties_open else first
        )

    def extreme(self, at: Span, word: str, xs: Items, *default: Concrete) -> Concrete:
        items, rest = sampled.gathered(xs)
        if rest:
            return sampled.limit_of(word, items, rest)
        return self.best(at, word, False, ((x, x) for x in items), *default)

    def dict_in_any_order(self, at: Span, pairs: Items) -> Map:
        listed = list(pairs)
        return Map(listed if len(dict(listed)) == len(set(listed)) else self.arrange(at, listed))

    def unpack(self, at: Span, xs: Items, count: int, ordered: bool) -> Sequence[Concrete]:
        if len(items := list(xs)) != count:
            raise Fault(at, f"{show(Seq(items))} cannot be unpacked into {count} names")
        return items if ordered else self.arrange(at, items)

    @staticmethod
    def item(at: Span, xs: Concrete, index: Concrete) -> Concrete:
        try:
            return xs[index]
        except KeyError:
            raise Fault(at, f"the key {show(index)} is missing") from None
        except IndexError:
            raise Fault(at, f"the index {index} is out of range for length {len(xs)}") from None

    @staticmethod
    def range(at: Span, *arguments: int) -> Seq:
        numbers = range(*arguments)
        if numbers[_MAX_LENGTH:]:
            raise TooLarge(f"{at}: this range has more than {_MAX_LENGTH:,} items")
        return Seq(numbers)

    @staticmethod
    def repeat(at: Span, a: Concrete, b: Concrete) -> Seq:
        xs, times = (a, b) if isinstance(a, Seq) else (b, a)
        if len(xs) * times > _MAX_LENGTH:
            raise TooLarge(f"{at}: this list has more than {_MAX_LENGTH:,} items")
        return xs * max(times, 0) if xs else xs

    @staticmethod
    def zip(at: Span, strict: bool, *lists: Seq) -> Seq:
        if strict and len(set(map(len, lists))) > 1:
            raise Fault(at, "the lengths differ")
        return Seq(zip(*lists, strict=False))

    @staticmethod
    def in_range(value: Concrete, *arguments: int) -> bool:
        if isinstance(value, Enclosure):
            value.require_closed()
        return (
            isinstance(value, int | Fraction) and value % 1 == 0 and int(value) in range(*arguments)
        )

    @staticmethod
    def union(sets: Items) -> frozenset[Concrete]:
        return frozenset[Concrete]().union(*sets)

    @staticmethod
    def disjoint(sets: Items) -> bool:
        listed = list(sets)
        return sum(map(len, listed)) == len(Runtime.union(listed))

    def objective(self, minimizing: bool, value: Concrete, among: Items, within: Concrete) -> bool:
        rivals, rest = sampled.gathered(() if self.skips_rivals else among)
        self.objectives.append(Objective(minimizing, value, among, within))
        holds = self.measuring or all(
            value <= within * x if minimizing else x <= within * value for x in rivals
        )
        if holds and rest and not self.measuring:
            raise rest
        return holds

    def _domain(
        self,
        at: Span,
        size: int,
        members: Callable[[], Iterator[Concrete]],
        has: Callable[[Concrete], bool],
    ) -> Lazy:
        problem = f"{at}: `{at.text}` is too large to enumerate"

        def only(known: list[Concrete]) -> Iterator[Concrete]:
            yield from known
            raise sampled.Incomplete(problem)

        def start(_: None) -> Iterator[Concrete]:
            if size > _WORTH_LISTING and (known := list(filter(has, self.rivals))):
                return only(known)
            if size > self.allowance:
                raise TooLarge(problem)
            self.allowance -= size
            if self.shuffler:
                return iter(self.shuffler.sample(list(members()), size))
            return members()

        return Lazy(start, None)

    def subsets(self, at: Span, xs: Items) -> Lazy:
        base = in_order(frozenset(xs))
        return self._domain(
            at, 2 ** len(base), lambda: subsets_of(base), lambda x: sampled.is_subset(x, base)
        )

    def functions(self, at: Span, keys: Items, values: Items) -> Lazy:
        domain, targets = in_order(frozenset(keys)), in_order(frozenset(values))

        def members() -> Iterator[Map]:
            for picks in product(targets, repeat=len(domain)):
                yield Map(zip(domain, picks, strict=True))

        return self._domain(
            at,
            len(targets) ** len(domain),
            members,
            lambda x: sampled.is_function(x, domain, targets),
        )

    def permutations(self, at: Span, xs: Items) -> Lazy:
        base = list(self.walk(xs))
        return self._domain(
            at,
            math.factorial(len(base)),
            lambda: map(Seq, permutations(base)),
            lambda x: sampled.is_permutation(x, base),
        )

    def partitions(self, at: Span, xs: Items) -> Lazy:
        base = in_order(frozenset(xs))
        bell = [1]
        for n in range(min(len(base), 30)):
            bell.append(sum(math.comb(n, k) * bell[k] for k in range(n + 1)))
        return self._domain(
            at, bell[-1], lambda: partitions_of(base), lambda x: sampled.is_partition(x, base)
        )


def subsets_of(base: Sequence[Concrete]) -> Iterator[frozenset[Concrete]]:
    return (frozenset(each) for size in range(len(base) + 1) for each in combinations(base, size))


def partitions_of(base: Sequence[Concrete]) -> Iterator[frozenset[Concrete]]:
    if not base:
        yield frozenset()
        return
    for others in subsets_of(base[1:]):
        for rest in partitions_of([each for each in base[1:] if each not in others]):
            yield rest | {others | {base[0]}}
