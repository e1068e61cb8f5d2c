"""An explanation reads each name as the contract does."""

import pytest

from tests.support.specs import algorithm, verify

DRAWS = "xs = [0, 0]; for i in range(2):;     xs[i] = i * random.randrange(2)"


@pytest.mark.parametrize("name", ["i", "j"])
@pytest.mark.parametrize(
    "goal",
    [
        "all(expected(xs[?]) == 1 / 2 for ? in range(2))",
        "all(all(expected(xs[?]) > k for k in range(1)) for ? in range(2))",
        "not any(expected(xs[?]) == 0 for ?, _ in enumerate(range(2)))",
        "minimizes(1 / 2, among=(expected(xs[?]) for ? in range(2)), within=2)",
    ],
)
def test_the_outcomes_are_those_of_the_mean_that_is_to_blame(goal, name):
    text = "import random\n" + algorithm("", DRAWS, goal.replace("?", name), V=0)
    found = verify(text, jobs=1).failures[0].counterexample
    assert {(x.values[name], x.values[f"xs[{name}]"]) for x in found.outcomes} == {(0, 0)}
    assert found.blame.rival or any(x.bindings.get(name) == 0 for x in found.blame.frames)


def test_a_named_condition_is_not_explained_with_a_generators_variable():
    text = algorithm("", "i = -5; fine = i > 0", "all(fine for i in range(2))", V=0)
    blame = verify(text, jobs=1).failures[0].counterexample.blame
    assert blame.frames[-1].span.text == "fine"
