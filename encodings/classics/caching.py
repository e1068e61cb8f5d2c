"""Paging: which of k pages to give up when another is asked for."""

from approxcheck import Size, Sort, algorithm, ensures, minimizes, requires


class Page(Sort): ...


def misses(requests: list[Page], k: int) -> int:
    recent, count = [], 0
    for page in requests:
        count += page not in recent[:k]
        recent = [page] + [other for other in recent if other != page]
    return count


def fewest_misses(requests: list[Page], k: int) -> int:
    """Belady's rule, which is optimal: give up the page that is next needed last."""
    held, count = set(), 0
    for now, page in enumerate(requests):
        if page not in held:
            if len(held) == k:
                later = requests[now:]
                held -= {max(held, key=lambda x: (later + [x]).index(x))}
            held, count = held | {page}, count + 1
    return count


@algorithm(Page=3, requests=6, k=2)
def least_recently_used(requests: list[Page], k: Size) -> int:
    """Give up the page that has waited longest (Sleator and Tarjan 1985). The factor is k."""
    requires(k >= 1)
    count = misses(requests, k)
    ensures(minimizes(count, among=[fewest_misses(requests, k)], within=k), "ratio")
    return count


least_recently_used_overstated = least_recently_used.replacing(
    "within=k", "within=1.4", expect="failed"
)
"""Going round k + 1 pages makes it miss every time."""
