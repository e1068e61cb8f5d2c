"""Covering by rounding a linear program (Hochbaum 1982). Any optimal solution will do."""

from approxcheck import Real, Sort, algorithm, ensures, functions, minimizes, requires, subsets


class Pick(Sort):
    """A vertex, or a set. What must be covered is given as the picks that would cover it."""


Needs = set[set[Pick]]
Weights = dict[Pick, Real]


def rounded(needs: Needs, w: Weights, f: int) -> set[Pick]:
    fractional = (
        x
        for x in functions(Pick, Real)
        if all(x[p] >= 0 for p in Pick) and all(sum(x[p] for p in need) >= 1 for need in needs)
    )
    x = min(fractional, key=lambda x: sum(w[p] * x[p] for p in Pick))
    return {p for p in Pick if f * x[p] >= 1}


def covers(needs: Needs, C: set[Pick]) -> bool:
    return all(need & C for need in needs)


def near_optimal(needs: Needs, w: Weights, C: set[Pick], ratio: Real) -> bool:
    rivals = (sum(w[p] for p in D) for D in subsets(Pick) if covers(needs, D))
    return minimizes(sum(w[p] for p in C), among=rivals, within=ratio)


@algorithm(Pick=6)
def vertex_cover(E: Needs, w: Weights) -> set[Pick]:
    """Take each vertex that has at least 1/2. The factor is 2."""
    requires(all(len(e) == 2 for e in E) and all(w[p] >= 0 for p in Pick))
    C = rounded(E, w, 2)
    ensures(covers(E, C), "cover")
    ensures(near_optimal(E, w, C, 2), "ratio")
    return C


vertex_cover_overstated = vertex_cover.replacing("C, 2)", "C, 1.9)", expect="failed", Pick=3)
"""On one edge, 1/2 at each end is optimal, though it is no vertex of the polytope."""


def frequency(needs: Needs) -> int:
    return max((len(need) for need in needs), default=1)


@algorithm(Pick=4)
def set_cover(needs: Needs, w: Weights) -> set[Pick]:
    """Take each set that has at least 1/f, where no element is in more than f. The factor is f."""
    requires(all(needs) and all(w[p] >= 0 for p in Pick))
    C = rounded(needs, w, frequency(needs))
    ensures(covers(needs, C), "cover")
    ensures(near_optimal(needs, w, C, frequency(needs)), "ratio")
    return C


set_cover_overstated = set_cover.replacing(
    "C, frequency(needs))", "C, 2.9)", expect="failed", Pick=3
)
"""One element in three sets can have a third from each."""
