"""The lemmas of section 6."""

from center_selection_definitions import Metric, Point, distance, is_metric, radius, spread

from approxcheck import Nat, Real, ensures, hint, lemma, requires, subsets


def needs_more_centers(dist: Metric, S: set[Point], n: Nat, r: Real) -> bool:
    return all(radius(dist, S, D) > r for D in subsets(Point) if 0 < len(D) <= n)


@lemma(Point=8)
def lemma_6_1(dist: Metric, C: set[Point], s: Point, x: Real) -> None:
    """A point that is far from spread centers keeps them spread."""
    requires(is_metric(dist))
    requires(C != set() and spread(dist, C, x) and x < distance(dist, C, s))
    ensures(spread(dist, C | {s}, x))


@lemma(Point=8)
def lemma_6_2(dist: Metric, S: set[Point], C: set[Point], n: Nat, r: Real) -> None:
    """More than n sites that are over 2r apart cannot be reached within r from n centers."""
    requires(is_metric(dist))
    requires(len(C) > n and C <= S and spread(dist, C, 2 * r))
    hint(
        all(
            len(C) <= sum(len({c for c in C if dist[c, d] <= r}) for d in D) <= len(D)
            for D in subsets(Point)
            if D and radius(dist, S, D) <= r
        )
    )
    ensures(needs_more_centers(dist, S, n, r))


@lemma(Point=4)
def one_more_center(dist: Metric, S: set[Point], C: set[Point], r: Real) -> None:
    """If a site is over 2r from spread centers, it would be a center too many for the radius r."""
    requires(is_metric(dist))
    requires(set() < C <= S and r >= 0 and spread(dist, C, 2 * r) and radius(dist, S, C) > 2 * r)
    s = max(S, key=lambda s: distance(dist, C, s))
    hint(lemma_6_1(dist, C, s, 2 * r) and lemma_6_2(dist, S, C | {s}, len(C), r))
    ensures(needs_more_centers(dist, S, len(C), r))


@lemma(Point=4, expect="failed")
def lemma_6_2_below_two(dist: Metric, S: set[Point], C: set[Point], n: Nat, r: Real) -> None:
    """Lemma 6.2 fails for a factor below 2."""
    requires(is_metric(dist))
    requires(len(C) > n and C <= S and spread(dist, C, 1.999 * r))
    ensures(needs_more_centers(dist, S, n, r))
