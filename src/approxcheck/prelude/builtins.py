"""Python's built-in functions and methods that need not be primitive, in the spec language.

A class only gathers the methods of the type that it is named after. Each function is typed anew at
every call, and its errors show there.
"""


def abs(x, /):
    return -x if x < 0 else +x


def int(x, /):
    return -(-x // 1) if x < 0 else x // 1


class set:
    def symmetric_difference(self, other, /):
        return self ^ set(other)

    def issubset(self, other, /):
        return self <= set(other)

    def issuperset(self, other, /):
        return self >= set(other)

    def isdisjoint(self, other, /):
        return not self & set(other)


class list:
    def count(self, x, /):
        return sum(item == x for item in self)

    def index(self, x, /):
        if x not in self:
            raise ValueError(f"{x} is not in the list")
        return min((i for i, item in enumerate(self) if item == x), default=0)


class dict:
    def fromkeys(keys, value, /):
        return {key: value for key in set(keys)}
