"""Python's built-in functions and methods that need not be primitive, in the spec language.

A class only gathers the methods of the type that it is named after. Each function is typed anew at
every call, and its errors show there. Assigning `self` or `heap` changes that object in place.
`name_2` is `name` with two arguments, and `_name_of_1` is `name(x, *xs)`.
"""


def abs(x, /):
    return -x if x < 0 else +x


def int(x, /):
    return -(-x // 1) if x < 0 else x // 1


def round(number):
    below = number // 1
    rest = 2 * (number - below)
    return below + (rest > 1 or (rest == 1 and below % 2 == 1))


def round_2(number, digits, /):
    return round(number * 10**digits) / 10**digits


def divmod(a, b, /):
    return a // b, a % b


def _min_of_0(xs):
    return min(_several(xs))


def _max_of_0(xs):
    return max(_several(xs))


def _several(xs):
    items = list(xs)
    if len(items) == 1:
        raise TypeError(f"a single argument, {items[0]}, is taken for the items")
    return items


def _zip_of_0(rows):
    table = [list(row) for row in rows]
    return (tuple(row[i] for row in table) for i in range(min(map(len, table), default=0)))


def _itertools_product_of_0(rows):
    picks = [()]
    for row in list(rows):
        options = list(row)
        picks = [(*pick, x) for pick in picks for x in options]
    return iter(picks)


def _joined(rows, start):
    table = list(rows)
    return start + [x for row in table for x in [] + row] if table else start


def _set_union_of_0(sets):
    return _set_intersection_of_0(sets) | union(sets)


def _set_union_of_1(first, others):
    return first | {x for other in others for x in other}


def _set_intersection_of_0(sets):
    family = {frozenset(each) for each in sets}
    if not family:
        raise TypeError("there is no set to start from")
    return {x for x in union(family) if all(x in each for each in family)}


def _set_intersection_of_1(first, others):
    return first - {x for other in others for x in first if x not in other}


def _itertools_chain_of_0(parts):
    return (x for part in parts for x in part)


def _as_length(n: int):
    if n < 0:
        raise ValueError(f"{n} is no length")
    return n


def _as_heap(xs):
    if any(xs[i] < xs[(i - 1) // 2] for i in range(1, len(xs))):
        raise ValueError(f"{xs} is used as a heap but is none, so it needs `heapify`")
    return _checked_heap(xs)


def _splice(self, start, stop, new):
    first = 0 if start is None else start
    front, replaced = self[:first], self[first:] if stop is None else self[first:stop]
    self = front + list(new) + self[len(front) + len(replaced) :]


class set:
    def symmetric_difference(self, other, /):
        return self ^ set(other)

    def issubset(self, other, /):
        return self <= set(other)

    def issuperset(self, other, /):
        return self >= set(other)

    def isdisjoint(self, other, /):
        return not self & set(other)

    def remove(self, x, /):
        if x not in self:
            raise KeyError(f"{x} is not in the set")
        self = self - {x}

    def pop(self, /):
        x = choose(self)
        self = self - {x}
        return x


class list:
    def count(self, x, /):
        return sum(item == x for item in self)

    def index(self, x, /):
        if x not in self:
            raise ValueError(f"{x} is not in the list")
        return next(i for i, item in enumerate(self) if item == x)

    def remove(self, x, /):
        if x not in self:
            raise ValueError(f"{x} is not in the list")
        self = _without(self, x)

    def pop(self, index, /):
        x = self[index]
        position = index + len(self) if index < 0 else index
        self = [item for i, item in enumerate(self) if i != position]
        return x

    def pop_1(self, /):
        x = self[-1]
        self = list(self)[:-1]
        return x

    def insert(self, index, x, /):
        self = list(self)[:index] + [x] + list(self)[index:]

    def reverse(self, /):
        self = list(self)[::-1]


class deque:
    def pop(self, /):
        x = self[-1]
        self = list(self)[:-1]
        return x

    def popleft(self, /):
        x = self[0]
        self = list(self)[1:]
        return x

    def appendleft(self, x, /):
        self = [x] + list(self)

    def extendleft(self, xs, /):
        self = list(xs)[::-1] + list(self)

    def rotate(self, steps=1, /):
        cut = -steps % len(self) if self else 0
        self = list(self)[cut:] + list(self)[:cut]


class dict:
    def fromkeys(keys, value=None, /):
        return {key: value for key in keys}

    def pop(self, key, /):
        value = dict(self)[key]
        self = _without(self, key)
        return value

    def pop_3(self, key, default, /):
        value = self.get(key, default)
        self = _without(self, key)
        return value

    def popitem(self, /):
        key = list(self)[-1]
        value = self[key]
        self = _without(self, key)
        return key, value


class OrderedDict:
    def move_to_end(self, key, last=True):
        entry, rest = {key: self[key]}, dict(_without(self, key))
        self = _ordered(rest | entry if last else entry | rest)

    def popitem(self, last=True):
        key = list(self)[-1 if last else 0]
        value = self[key]
        self = _without(self, key)
        return key, value


class Counter:
    def most_common(self, n=None):
        ranking = sorted(self.items(), key=lambda item: item[1], reverse=True)
        return ranking if n is None else ranking[: max(n, 0)]

    def total(self):
        return sum(self.values())

    def update(self, xs, /):
        self = _counter(dict(self) | {x: self[x] + count for x, count in _counts(xs).items()})

    def subtract(self, xs, /):
        self = _counter(dict(self) | {x: self[x] - count for x, count in _counts(xs).items()})
