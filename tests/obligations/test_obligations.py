from approxcheck.obligations.goals import obligations_of
from approxcheck.obligations.sizes import sizes_within
from tests.support.specs import definition


def test_sizes_come_smallest_first_and_none_is_missed():
    sizes = [tuple(each.values()) for each in sizes_within({"a": 2, "b": 1})]
    assert sizes == [(0, 0), (0, 1), (1, 0), (1, 1), (2, 0), (2, 1)]
    assert list(sizes_within({})) == [{}]


def test_each_contract_and_each_risk_is_an_obligation():
    claim = definition("""
        def mean(xs: list[int]) -> Real:
            return sum(xs) / len(xs) / 2

        @algorithm(t=2)
        def c(t: list[int]):
            j = 0
            while j < len(t):
                invariant(j <= len(t), "progress")
                decreases(len(t) - j)
                j += t[j]
            ensures(mean(t) >= 0)
    """)
    assert [(each.kind, each.label) for each in obligations_of(claim)] == [
        ("initialization", "progress"),
        ("preservation", "progress"),
        ("termination", "len(t) - j"),
        ("postcondition", "mean(t) >= 0"),
        ("safety", "t[j]"),
        ("safety", "sum(xs) / len(xs)"),
    ]
