"""A ratio that holds within its bounds, and that `--hunt` refutes."""

from approxcheck import Real, algorithm, ensures, minimizes, partitions, requires


@algorithm(size=5)
def first_fit(size: list[Real]) -> int:
    """Put each item into the first bin with room. Is that within 3/2?"""
    requires(all(0 < s <= 1 for s in size))
    loads = []
    for s in size:
        if fits := [b for b in range(len(loads)) if loads[b] + s <= 1]:
            loads[fits[0]] += s
        else:
            loads.append(s)
    packings = (len(P) for P in partitions(range(len(size))) if all(fit(size, B) for B in P))
    ensures(minimizes(len(loads), among=packings, within=3 / 2), "ratio")
    return len(loads)


def fit(size: list[Real], items: set[int]) -> bool:
    return sum(size[i] for i in items) <= 1
