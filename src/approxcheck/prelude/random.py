"""`random`, in the spec language."""


def randint(a, b):
    return randrange(a, b + 1)


def sample(population, k):
    rest, taken = list(_sequence(population)), []
    if not 0 <= k <= len(rest):
        raise ValueError(f"{k} of {len(rest)} items cannot be drawn")
    for _ in range(len(rest)):
        if len(taken) < k:
            x = choice(rest)
            rest, taken = _without(rest, x), [*taken, x]
    return taken


def shuffle(self, /):
    self = sample(_changeable(self), len(self))
