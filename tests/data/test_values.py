import random

from approxcheck.data.values import KeptOrder, in_order


def test_a_kept_order_is_the_order_of_each_new_set():
    chance, kept, members = random.Random(0), KeptOrder(), frozenset(range(100))
    for added in (0, 1, 3, 200, 0, 2):
        members = members - {chance.choice(in_order(members))} | frozenset(
            chance.sample(range(1000), added)
        )
        assert list(kept.of(members)) == in_order(members)
