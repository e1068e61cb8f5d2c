"""Section 6: center selection. The sites S lie in a metric space, whose points make up the sort."""

from typing import TYPE_CHECKING

from center_selection_definitions import (
    Metric,
    Point,
    distance,
    is_metric,
    radius,
    spread,
    spread_or_close,
)

from approxcheck import (
    Nat,
    Real,
    algorithm,
    choose,
    decreases,
    ensures,
    hint,
    invariant,
    minimizes,
    requires,
    subsets,
)

if TYPE_CHECKING:
    from center_selection_lemmas import lemma_6_2, one_more_center


@algorithm(Point=9)
def furthest(dist: Metric, S: set[Point], k: Nat) -> set[Point]:
    """Select k centers within a factor of 2 of the best radius."""
    requires(is_metric(dist))
    requires(0 < k <= len(S))
    C = {choose(S)}
    while len(C) < k:
        invariant(C != set(), "started")
        invariant(len(C) <= k, "budget")
        invariant(C <= S, "sites")
        invariant(
            all(spread_or_close(dist, S, C, radius(dist, S, D)) for D in subsets(Point) if D),
            "spread or close",
        )
        decreases(k - len(C))
        C |= {max(S, key=lambda s: distance(dist, C, s))}
    rivals = (radius(dist, S, D) for D in subsets(Point) if 0 < len(D) <= k)
    hint(all(one_more_center(dist, S, C, radius(dist, S, D)) for D in subsets(Point) if D))
    ensures(len(C) == k, "size")
    ensures(minimizes(radius(dist, S, C), among=rivals, within=2), "ratio")
    return C


@algorithm(Point=8)
def given_radius(dist: Metric, S: set[Point], k: Nat, r: Real) -> set[Point]:
    """Either k centers reach the radius 2r, or no k centers reach r."""
    requires(is_metric(dist))
    requires(S != set() and r >= 0)
    C: set[Point] = set()
    R = S.copy()
    while R:
        invariant(R <= S and C <= S, "sites")
        invariant(all(any(dist[s, c] <= 2 * r for c in C) for s in S - R), "close")
        invariant(all(dist[s, c] > 2 * r for s in R for c in C), "far")
        invariant(spread(dist, C, 2 * r), "spread")
        decreases(len(R))
        c = choose(R)
        C |= {c}
        R -= {s for s in R if dist[s, c] <= 2 * r}
    hint(lemma_6_2(dist, S, C, k, r))
    ensures(len(C) > k or radius(dist, S, C) <= 2 * r, "success")
    ensures(
        len(C) <= k or all(radius(dist, S, D) > r for D in subsets(Point) if 0 < len(D) <= k),
        "refutation",
    )
    return C
