"""`collections`, in the spec language. The methods of its classes are in `builtins`."""


def _count(xs):
    items = [x for x in xs]
    return _counter({x: items.count(x) for x in items})
