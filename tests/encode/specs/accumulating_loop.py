from approxcheck import *


class V(Sort): ...


@algorithm(V=9)
def heavy_ones(w: dict[V, Real]):
    """Without `commuting-loops`, the loop runs in every order of V."""
    total, heavy = 0, set()
    for v in V:
        if w[v] > 1:
            total += w[v]
            heavy.add(v)
    ensures(total == sum(w[v] for v in heavy))
