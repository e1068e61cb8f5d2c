"""The definitions of section 4."""

from approxcheck import Nat, Sort, maximizes, subsets, union


class Vertex(Sort): ...


Edges = set[set[Vertex]]


def is_graph(E: Edges) -> bool:
    return all(len(e) == 2 for e in E)


def neighbors(E: Edges, v: Vertex) -> set[Vertex]:
    return {u for u in Vertex if {u, v} in E}


def max_degree(E: Edges) -> int:
    return max((len(neighbors(E, v)) for v in union(E)), default=0)


def iv(E: Edges, S: set[Vertex]) -> bool:
    return S <= union(E) and all({u, v} not in E for u in S for v in S)


def inv_iv(E: Edges, S: set[Vertex], X: set[Vertex]) -> bool:
    V = union(E)
    return iv(E, S) and X <= V and all({u, v} not in E for u in V - X for v in S) and S <= X


def near_optimal(E: Edges, S: set[Vertex], ratio: Nat) -> bool:
    return maximizes(len(S), among=(len(R) for R in subsets(Vertex) if iv(E, R)), within=ratio)
