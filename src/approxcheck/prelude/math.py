"""`math`, in the spec language."""


def floor(x, /):
    return x // 1


def ceil(x, /):
    return -(-x // 1)


def trunc(x, /):
    return int(x)


def modf(x, /):
    return float(x - int(x)), float(int(x))


def fabs(x, /):
    return float(abs(x))


def fsum(xs, /):
    return float(sum(xs))


def isinf(x, /):
    return x == inf or x == -inf


def isfinite(x, /):
    return -inf < x < inf


def pow(x, y, /):
    return float(x**y)


def log2(x, /):
    return log(x, 2)


def log10(x, /):
    return log(x, 10)


def prod(xs, /, *, start=1):
    result = start
    for x in xs:
        result *= x
    return result


def factorial(n, /):
    if n < 0:
        raise ValueError(f"{n} has no factorial")
    return prod(range(1, n + 1))


def comb(n: int, k: int, /):
    if n < 0 or k < 0:
        raise ValueError(f"{n} and {k} must not be negative")
    result = 1
    for i in range(k):
        result = result * (n - i) // (i + 1)
    return result
