"""`functools`, in the spec language."""


def reduce(function, iterable, initial, /):
    result = initial
    for x in iterable:
        result = function(result, x)
    return result


def reduce_2(function, iterable, /):
    xs = list(iterable)
    return reduce(function, xs[1:], xs[0])
