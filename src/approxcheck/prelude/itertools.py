"""`itertools`, in the spec language."""


def accumulate(iterable, func=None, *, initial=None):
    results = [] if initial is None else [initial]
    for x in list(iterable):
        if not results:
            results.append(x)
        elif func is None:
            results.append(results[-1] + x)
        else:
            results.append(func(results[-1], x))
    return iter(results)


def pairwise(iterable, /):
    xs = list(iterable)
    return zip(xs, xs[1:])


def compress(data, selectors):
    return (x for x, is_kept in zip(data, selectors) if is_kept)


def islice(iterable, stop: int, /):
    if stop < 0:
        raise ValueError(f"{stop} is negative")
    return (x for i, x in enumerate(iterable) if i < stop)


def repeat(x, /, times: int):
    return (x for _ in range(times))


def combinations_with_replacement(iterable, r):
    if r < 0:
        raise ValueError(f"{r} is negative")
    xs, picks = list(iterable), [()]
    for _ in range(r):
        picks = [(*pick, i) for pick in picks for i in range(len(xs)) if not pick or pick[-1] <= i]
    return (tuple(xs[i] for i in pick) for pick in picks)


class chain:
    def from_iterable(parts, /):
        return (x for part in parts for x in part)


def _advance(self):
    number = self.upcoming
    self.upcoming += self.step
    return number


def _power(iterable, repeat):
    if repeat < 0:
        raise ValueError(f"{repeat} is negative")
    xs = list(iterable)
    picks = functions(range(repeat), range(len(xs)))
    return (tuple(xs[pick[i]] for i in range(repeat)) for pick in picks)


def _combinations(iterable, r):
    if r < 0:
        raise ValueError(f"{r} is negative")
    xs = list(iterable)
    picks = (pick for pick in subsets(range(len(xs))) if len(pick) == r)
    return (tuple(x for i, x in enumerate(xs) if i in pick) for pick in picks)


def _permutations(iterable, r):
    return (order for each in _combinations(iterable, r) for order in permutations(each))
