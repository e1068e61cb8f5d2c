"""`bisect`, in the spec language. It halves as Python does, so a list need not be sorted."""


def _place(a, x, lo, hi, key, is_left):
    if lo < 0:
        raise ValueError(f"{lo} is negative")
    low, high = lo, len(a[:]) if hi is None or hi == -1 else hi  # Only a list has slices.
    for _ in range(len(a) + 1):
        if low < high:
            middle = (low + high) // 2
            item = a[middle] if key is None else key(a[middle])
            if item < x if is_left else not x < item:
                low = middle + 1
            else:
                high = middle
    return low


def bisect_left(a, x, lo=0, hi=None, *, key=None):
    return _place(a, x, lo, hi, key, True)


def bisect_right(a, x, lo=0, hi=None, *, key=None):
    return _place(a, x, lo, hi, key, False)


def bisect(a, x, lo=0, hi=None, *, key=None):
    return _place(a, x, lo, hi, key, False)


def insort_left(a, x, lo=0, hi=None, *, key=None):
    a.insert(_place(a, x if key is None else key(x), lo, hi, key, True), x)


def insort_right(a, x, lo=0, hi=None, *, key=None):
    a.insert(_place(a, x if key is None else key(x), lo, hi, key, False), x)


def insort(a, x, lo=0, hi=None, *, key=None):
    insort_right(a, x, lo, hi, key=key)
