import pytest

from tests.support.command import report, spec_file


@pytest.mark.slow
def test_both_final_conjuncts_of_load_balancing_can_go():
    status, (found,) = report("needed", "load_balancing::descending", "--bound=t=7", "--bound=m=3")
    assert (status, found["redundant"]) == (0, ["idle", "alone"])
    assert found["needed"] == found["minimal"] == ["progress", "schedule", "ratio"]
    assert [each["without"] for each in found["counterexamples"]] == found["needed"]


def test_the_minimal_set_keeps_one_of_two_twins_and_drops_a_mere_prop(tmp_path):
    text = """
        @algorithm()
        def c(k: Nat):
            x = y = z = 0
            while x < k:
                invariant(x <= k, "first")
                invariant(k >= x, "twin")
                invariant(y >= 0, "prop")
                invariant(z >= 0, "propped")
                decreases(k - x)
                x, y, z = x + 1, y + 1, z + y
            ensures(x == k)
    """
    _, (found,) = report("needed", spec_file(tmp_path, text))
    assert (found["needed"], found["minimal"]) == (["prop"], ["first"])
