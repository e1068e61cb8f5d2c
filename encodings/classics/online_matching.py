"""Online bipartite matching. Buyers arrive in turn, each with the goods that would suit."""

import random
from math import e

from approxcheck import Sort, algorithm, ensures, expected, maximizes, subsets


class Good(Sort): ...


def sold_by_rank(wants: list[set[Good]]) -> set[Good]:
    ranking = list(Good)
    random.shuffle(ranking)
    sold = set()
    for suitable in wants:
        sold |= set([good for good in ranking if good in suitable - sold][:1])
    return sold


def matchings(wants: list[set[Good]]):
    pairs = {(buyer, good) for buyer, suitable in enumerate(wants) for good in suitable}
    return (
        len(M) for M in subsets(pairs) if len({b for b, _ in M}) == len({g for _, g in M}) == len(M)
    )


@algorithm(Good=3, wants=3)
def ranking(wants: list[set[Good]]) -> set[Good]:
    """Rank the goods at random, once (Karp, Vazirani and Vazirani 1990), within 1 / (1 - 1/e)."""
    sold = sold_by_rank(wants)
    ensures(maximizes(expected(len(sold)), among=matchings(wants), within=1 / (1 - 1 / e)), "ratio")
    return sold


ranking_overstated = ranking.replacing("1 / (1 - 1 / e)", "4 / 3", expect="failed")
"""4/3 holds for two goods. With three, a triangle of wants gives 18/13."""
