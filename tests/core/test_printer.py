"""Source beside the core that it lowers to."""

import textwrap

import pytest

from approxcheck.core.printer import printed_block
from tests.support.specs import definition

LOWERINGS = {
    "y = [w[u] for u in S]": "y: list[Real] = arrange((w[u] for u in S))",
    "y = sum([w[u] for u in S])": "y: Real = sum(bag((w[u] for u in S)))",
    "y = min(S, key=w.get)": "y: V = min_by(((#item, w[#item]) for #item in S))",
    "y = -xs[1:][0] if S and xs else abs(0.5)": (
        "y: Real = (subtract(0, xs[1::][0]) if (truth(S) and truth(xs)) else abs(x=1/2))"
    ),
    "y = {u: 0 < w[u] <= 1 for u in V}": (
        "y: dict[V, bool] = any_dict(((u, (0 < w[u] <= 1)) for u in V))"
    ),
    "xs[0] += 1": "xs[0] <- add(#old, 1)",
    "n = 0\nfor u in S:\n    n += 1": """
        n: int = 0
        for u in S in one order:
            n <- add(#old, 1)
    """,
    "rows = [xs]\nfor b in rows:\n    b.append(1)": """
        rows: list[list[int]] = [xs]
        for #key8.5 in positions(rows):
            b: list[int] = rows[#key8.5]
            rows[#key8.5] <- concatenate(#old, [1])
            b: list[int] = rows[#key8.5]
    """,
    "for i in range(3):\n    invariant(i >= 0)": """
        #first7.5: int = 0
        #items7.5: int = 3
        @next_i: int = #first7.5
        while (@next_i < #items7.5):
            invariant ((#first7.5 <= @next_i) and ((@next_i == #first7.5) or (subtract(@next_i, 1) < #items7.5)))
            invariant (@next_i >= 0)
            #item7.5: int = @next_i
            @next_i: int = add(@next_i, 1)
            i: int = #item7.5
    """,  # noqa: E501
}


@pytest.mark.parametrize("code", LOWERINGS)
def test_the_core_of(code):
    head = "@algorithm(V=2, xs=2)\ndef c(S: set[V], w: dict[V, Real], xs: list[int]):\n"
    claim = definition(head + textwrap.indent(f"{code}\nensures(True)", "    "))
    assert "\n".join(printed_block(claim.body[:-1])) == textwrap.dedent(LOWERINGS[code]).strip()
