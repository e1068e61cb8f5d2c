"""`heapq`, in the spec language. Only the least item of a heap has a known place."""


def heappop(heap, /):
    rest = _without_least(heap)
    least = min(heap)
    heap = rest
    return least


def heapreplace(heap, item, /):
    least = heappop(heap)
    heappush(heap, item)
    return least


def heappushpop(heap, item, /):
    heappush(heap, item)
    return heappop(heap)


def nsmallest(n, iterable, key=None):
    return (sorted(iterable) if key is None else sorted(iterable, key=key))[: max(n, 0)]


def nlargest(n, iterable, key=None):
    if key is None:
        return sorted(iterable, reverse=True)[: max(n, 0)]
    return sorted(iterable, key=key, reverse=True)[: max(n, 0)]
