"""Random programs as source text, with statements, helpers, aliases and shadowed names.

In a template, `<int>` is an expression, `<<set>>` one whose value is stored, and `@list` a variable
that may be changed; `@list'` is the same variable again. A *tidy* program stores only copies, so
that nothing but a loop's item gives an object a second name.
"""

import re
import textwrap

from tests.support import grammar

PARAMETERS = {"u": "v", "v": "v", "a": "int", "r": "real", "p": "bool", "A": "set", "t": "list"}
ANNOTATIONS = grammar.TYPES | {
    "rows": "list[list[int]]",
    "groups": "dict[V, list[int]]",
    "tagged": "list[tuple[int, list[int]]]",
}
LOCALS = {
    "n": ("int", ["0", "a", "K"]),
    "position": ("int", ["1", "a + 1"]),
    "x": ("real", ["0.1", "r"]),
    "S": ("set", ["{u}", "<<set>>"]),
    "T": ("set", ["{u, v}", "<<set>>"]),
    "xs": ("list", ["[1, 2]", "<<list>>"]),
    "ys": ("list", ["[a, 0, 2]", "<<list>>"]),
    "bins": ("bins", ["[{u}, set()]", "[<<set>>, <<set>>]"]),
    "rows": ("rows", ["[[1], [a, 2]]", "[<<list>>, <<list>>]"]),
    "w": ("weights", ["{u: 1, v: r}"]),
    "groups": ("groups", ["{u: [0], v: [a]}", "{u: <<list>>, v: <<list>>}"]),
    "tagged": ("tagged", ["[(1, [a]), (a, [2])]"]),
}
COPIES = {"set": "set({})", "list": "list({})", "weights": "dict({})"}

STEPS = r"""
    @int = <int> ; @int += <int> ; @real = <real> ; @real -= <real> ; @int, @int = <int>, <int>
    @real = <guarded> ; @real += <guarded>
    if @int in (0, 1):\n    @real = r + a + BASE[@int']\nelse:\n    @real' = r + a
    @real = 0.10000000000000000001 ; @int = @int = <int> ; @int = sum(<list>) + sum(map_(<list>))
    @set = <<set>> ; @set |= <set> ; @set -= <set> ; @set ^= {<v>} ; @set &= <set>
    @list = <<list>> ; @list.append(<int>) ; @list += <list> ; @list.extend(range(2)) ; @list *= 2
    @list[<index>] = <int> ; @list[<index>] += <int> ; @list[0], @list'[-1] = <int>, @list'[0]
    @bins[<index>] |= <set> ; @bins.append(<<set>>) ; @bins[<index>] = <<set>>
    @rows[<index>].append(<int>) ; @rows.append(<<list>>) ; @rows[<index>][0] -= <int>
    @weights[<v>] += <real> ; @weights[<v>] = <real> ; @weights |= {<v>: <real>}
    @groups[<v>].append(<int>) ; @groups[<v>] = <<list>> ; @tagged[<index>][1].append(<int>)
    @int = first(<list>, <int>) ; @int = first(limit=<int>, xs=<list>) ; @set = grown(<set>, <v>)
    @list = padded(<list>) ; @int = len(grown(<set>, <v>)) ; assert p or @int != 2
    lazy = (y + 1 for y in <list>)\n@int = sum(lazy)
    kept = [y for y in <set>]\n@int = min(kept, key=lambda y: 0) == min(kept, key=lambda y: 0)
"""
IN_PLACE_STEPS = r"""
    @set.add(<v>) ; @set.discard(<v>) ; @set.remove(<v>) ; @set.update(<set>, [<v>]) ; @set.clear()
    @set.intersection_update(<set>) ; @set.difference_update(<set>) ; @int = @set.pop() == u
    @set.symmetric_difference_update(<set>) ; @bins[<index>].add(<v>) ; @list.insert(<int>, <int>)
    @list.remove(<int>) ; @int = @list.pop() ; @int += @list.pop(<index>) ; @list.reverse()
    @list.sort() ; @list.sort(key=abs, reverse=True) ; del @list[<index>] ; del @list[<index>:]
    @list[<index>:<int>] = <<list>> ; @list.append(@list'.pop(0)) ; @list.clear() ; @rows[0].sort()
    @int = @rows[<index>].pop() if <bool> else 0 ; @list = @rows.pop() ; p and @list.pop()
    @real = @weights.pop(<v>) ; @real = @weights.pop(<v>, 3) ; del @weights[<v>] ; @weights.clear()
    @weights.update({<v>: <real>}) ; @real = @weights.setdefault(<v>, <real>)
    @groups.setdefault(<v>, []).append(<int>) ; @list = [@rows[0].pop() for _ in range(<index>)]
    @int = any(@list.pop() > y for y in (0, 1)) ; @int = sum(@list.pop() for y in <set>)
    put(@list, <int>) ; put(@rows[<index>], <int>) ; @int = taken(@list) + 1 ; swap(@list, 0, -1)
"""
FUNCTION_STEPS = r"""
    def tmp_f(a):\n    @list.append(a + @int)\ntmp_f(<int>)\n@int' += 1\ntmp_f(0)
    def tmp_f():\n    nonlocal @int\n    @int' += 1\n    return @int'\n@int' += tmp_f() * tmp_f()
    tmp_f = lambda y, z=1: y + z + @int\n@int' = 5\n@list = [tmp_f(@int') for @int' in (0, 1)]
    def tmp_f(y):\n    if y not in @set:\n        @set'.add(y)\n        tmp_f(v)\ntmp_f(u)
    @int = total(<list>) ; @int = is_even(len(<list>)) ; @int = twice(lambda y: y + @int, <int>)
    @int = twice(abs, <int>) ; @int = cached(len(<list>)) ; @int = len(marked(u)) + len(marked(v))
    @list = list(map(abs, <list>)) ; @list = list(map(lambda y, z: y - z, <list>, <list>))
    @list = list(filter(None, <list>)) ; @list = list(filter(lambda y: y > a, <list>))
"""
VALUE_STEPS = r"""
    tmp_x = next((y for y in <list> if y > a), None)\n@int = -5 if tmp_x is None else tmp_x
    @int = found(<list>) or 7 ; @int = found(<list>) + 1 ; @int = found(<list>) == found(<list>)
    @real = @weights.get(<v>) or 0 ; @int = next(y for y in <set>) == u ; @int = next(iter(<list>))
    tmp_x = None\nfor y in <list>:\n    if tmp_x is None or y < tmp_x:\n        tmp_x = y\n@int = tmp_x or 0
    tmp_x = min([math.inf, *<list>]) + <int>\n@real = tmp_x if tmp_x < float("inf") else -9
    tmp_x = math.inf if p else <real>\n@int = 0 if p else math.floor(tmp_x) + int(tmp_x)
    tmp_x = -math.inf if p else <real>\n@real = max(2 * tmp_x, r) ; @real = Fraction(<int>, 3)
    tmp_x = Pair(<int>, second=<int>)\n@int = tmp_x.first - tmp_x[1] + (tmp_x < Pair(1))
    tmp_x = Box(<int>, <<list>>)\ntmp_x.size += 1\ntmp_x.items.append(tmp_x.size)\n@list = tmp_x.items
    @int = (tmp_x := <int>) + tmp_x ; @list = [tmp_x for y in <list> if (tmp_x := y - 1) > 0]
    @int, *@list = <list> ; *@list, @int = <list> ; @int, *tmp_x, @int = <list> ; @set = {*<set>, u}
    @list = [*<list>, <int>, *range(2)] ; @weights = {**@weights, u: <real>} ; @int = max(*(a, 1))
    @set = set().union(*@bins) ; @list = list(tuple(<list>) + (1,)) ; @int = round(<real>)
    @int, @int = divmod(<int>, 2) ; @int = pow(<int>, 2) ; if <bool>:\n    raise ValueError("no")
    @int = math.floor(<real>) + math.ceil(<real>) ; @int = math.prod(<list>) ; @int = math.e < 2 + r
    @int = math.log(len(<list>) + 1) < r ; @int = math.sqrt(len(<list>)) > r
    @int = math.log2(len(<set>) + 1) == 1 ; @int = len(Box(1).items)
    tmp_x = ()\nfor y in <list>:\n    tmp_x = (y,) + tmp_x\n@list = [*tmp_x]
    tmp_d = {y: 0 for y in <list>}\ntmp_d.pop(a, 0)\ntmp_d[<int>] = 1\n@list = [*tmp_d]
    tmp_d = dict.fromkeys(<list>, 1) | {0: 2}\n@list = [*tmp_d.values(), *tmp_d.keys()]
"""
MODULE_STEPS = r"""
    @list = list(itertools.accumulate(<list>)) ; @list = [*itertools.accumulate(<list>, max, initial=a)]
    @list = [y - z for y, z in itertools.pairwise(<list>)] ; @list = [*itertools.chain(<list>, [a])]
    @list = [y - z for y, z in itertools.product(<list>, (0, a))] ; @list = [*itertools.chain(*@rows)]
    @list = [y - z for y, z in itertools.combinations(<list>, 2)]
    @int = max(sum(y) for y in itertools.combinations([a, 1, 2], len(<set>)))
    @int = sum(y[0] * y[-1] for y in itertools.product([a, 1], repeat=len(<set>) + 1))
    @int = min(y[0] - y[1] + 2 * y[2] for y in itertools.permutations([a, <int>, 1]))
    @list = [y - z for y, z in itertools.permutations(t, 2)] ; @list = sum(@rows, [a])
    @list = [sum(y) for y in zip(*@rows)] ; @list = [sum(y) for y in itertools.product(*[t, [a]])]
    @list = [y[0] - y[1] for y in itertools.combinations_with_replacement(t, 2)]
    @list = list(max([*<list>], [*<list>])) ; @int = ([*<list>] <= t) ; @list = list(sorted([t, [*<list>]])[0])
    @int = functools.reduce(lambda y, z: 2 * y - z, <list>) ; @int = functools.reduce(max, <list>, a)
    tmp_h = list(<list>)\nheapq.heapify(tmp_h)\nheapq.heappush(tmp_h, <int>)\n@int = heapq.heappop(tmp_h)\n@list = sorted(tmp_h)
    tmp_h = []\nfor y in <list>:\n    heapq.heappush(tmp_h, (-y, a))\n@int = heapq.heapreplace(tmp_h, (0, 0))[0] + tmp_h[0][0]
    @list = heapq.nlargest(2, <list>, key=abs) ; @int = next(y for y in itertools.count() if y not in t)
    tmp_c = itertools.count(a, 2)\n@list = [next(tmp_c), next(tmp_c)]
    for tmp_y in itertools.count(1):\n    if tmp_y > a:\n        break\n    @int += tmp_y
    tmp_q = deque(<list>)\ntmp_q.appendleft(a)\ntmp_q.rotate(<index>)\n@int = tmp_q.popleft()\ntmp_q.append(3)\n@list = [*tmp_q]
    tmp_d = defaultdict(list)\nfor y in <list>:\n    tmp_d[y > 0].append(y)\n@list = list(tmp_d[p])
    tmp_d = defaultdict(int)\nfor y in <list>:\n    tmp_d[y] += 1\n@list = [*tmp_d.values()]
    tmp_d = Counter(<list>)\ntmp_d[a] -= 1\ntmp_d.update([1])\n@list = [tmp_d[7], *tmp_d.most_common(1)[0]]
"""
CLASS_STEPS = r"""
    tmp_x = Tank(<int>)\ntmp_x.add(<int>)\n@int = tmp_x.add(a) + tmp_x.room\n@list = list(tmp_x.items)
    tmp_x = [Tank(y) for y in (1, a)]\ntmp_x[<index>].add(<int>)\n@list = [y.room for y in tmp_x]
    tmp_x = [Tank(1), Tank(room=2)]\nfor tmp_y in tmp_x:\n    tmp_y.add(a)\n@int = tmp_x[1].room
    tmp_x = [Tank(a), Tank(1)]\nmax(tmp_x, key=lambda y: y.room).add(1)\n@list = [len(y.items) for y in tmp_x]
    @int = Tank.twice(<int>) + Pair(<int>, a).total() ; @int = min(Job(<int>, 1), Job(a, 0)).tag
    @list = [y.tag for y in sorted([Job(a, 1), Job(<int>, 0)], key=operator.attrgetter("due"))]
    @list = sorted(range(len(t)), key=t.__getitem__) ; @int = max(enumerate(t), key=operator.itemgetter(1))[0]
    @list = list(gaps(<list>)) ; @int = sum(gaps(<list>)) ; for tmp_y in gaps(t):\n    @int += tmp_y
    @list = [bisect.bisect_left(t, a), bisect.bisect(<list>, <int>)] ; bisect.insort(@list, <int>)
    tmp_d = OrderedDict((y, a) for y in <list>)\ntmp_d[1] = 0\ntmp_d.move_to_end(t[0])\n@list = [*tmp_d]
    tmp_d = OrderedDict((y, a) for y in <list>)\n@int = tmp_d.popitem(last=p)[0]
    tmp_h = [a - 9, 0, 1]\n@int = heapq.heappop(tmp_h)
    tmp_x = Tank(<int>)\ntmp_x.add(a)\n@list = [len(tmp_x), 1 in tmp_x, a not in tmp_x, tmp_x[a]]
    tmp_x = [Tank(1), Tank(a)]\ntmp_c = [y for y in tmp_x if y.room > 1]\nif tmp_c:\n    tmp_b = min(tmp_c, key=lambda y: y.room)\nelse:\n    tmp_b = Tank(5)\n    tmp_x.append(tmp_b)\ntmp_b.add(1)\n@list = [y.room for y in tmp_x]
    tmp_b = next((y for y in @rows if len(y) > a), None)\nif tmp_b is None:\n    tmp_b = [0]\n    @rows'.append(tmp_b)\ntmp_b.pop()
    tmp_x = []\nfor y in t:\n    if tmp_x and y > a:\n        tmp_b = min(tmp_x, key=len)\n    else:\n        tmp_b = []\n        tmp_x.append(tmp_b)\n    tmp_b.insert(0, y)\n@rows = tmp_x
    tmp_x = Span(<int>, end=<real>)\n@real = tmp_x.end - tmp_x[0] + (tmp_x < Span(a, 0))
    @list = sorted(<list>, key=functools.cmp_to_key(lambda y, z: abs(z) - abs(y)), reverse=p)
    @list = list(itertools.compress(<list>, t)) ; @list = [*itertools.islice(<list>, a)]
    @list = list(itertools.repeat(<int>, a))
    @real, tmp_x = math.modf(<real>) ; @int = tuple(t) < (a, 1) ; @int = bisect.bisect(t, a, 0, -1)
    @list = sorted(range(len(<set>)), key=@rows[a].__getitem__)
"""
BIT_STEPS = r"""
    @int = len(<set>) & a ; @int = a | len(<list>) ; @int = a ^ t[0] ; @int = ~<int> ; @int = <int> & 1
    @int = <int> << len(<set>) ; @int = <int> >> 1 ; @int = 1 << a ; @int = a.bit_length()
    @int = t[0].bit_count() + bin(a).count("1") ; @int = functools.reduce(operator.xor, t, a)
    @list = [y for y in range(1 << len(<set>)) if y >> 1 & 1] ; @list = list(range(2 ** len(A)))
    tmp_x = 0\nfor y in range(len(<set>)):\n    tmp_x |= 1 << y\n@int = tmp_x & -tmp_x
"""
# A heap's name ends in `_h`, which tells the referee that a spec may read it in any order.
ORDER_STEPS = r"""
    tmp_h = []\nfor y in (a + 3, a, <int>):\n    heapq.heappush(tmp_h, y)\nfor y in tmp_h:\n    @int = y
    tmp_h = []\nheapq.heappush(tmp_h, a + 1)\nheapq.heappush(tmp_h, a)\n@list = [y for y in tmp_h]
    tmp_h = []\nheapq.heappush(tmp_h, (a + 1, 0))\nheapq.heappush(tmp_h, (a, 0))\n@int = {z: y for y, z in tmp_h}[0]
    tmp_h = [a + 1, a]\nheapq.heapify(tmp_h)\n@list = [y * z for y, z in enumerate(tmp_h)]
    tmp_h = [a + 1, a]\nheapq.heapify(tmp_h)\n@int, tmp_x = tmp_h ; @int = {0: y for y in {a, 5}}[0]
    tmp_h = [(a, 1), (a, 0)]\nheapq.heapify(tmp_h)\n@int = min(tmp_h, key=lambda y: y[0])[1]
    tmp_d = {0: {1: a, 0: 3}, 1: {2: 0}}\n@list = [z for y, inner in tmp_d.items() for z in inner]
    tmp_d = {y: {} for y in (1, 0)}\nfor y in <list>:\n    tmp_d[y % 2][y] = a\n@list = [*tmp_d[0], *tmp_d[1]]
    tmp_d = {}\nfor y in <list>:\n    if len(tmp_d) < a:\n        tmp_d[y] = 1\n    else:\n        @list = list(tmp_d)
    tmp_d = {0: 0, 1: 0, 2: 0}\nwhile next(iter(tmp_d)) != a % 2 + 1:\n    y = next(iter(tmp_d))\n    tmp_d[y] = tmp_d.pop(y)\n@list = [*tmp_d]
    for y in <list>:\n    for z in t:\n        if y == z:\n            break\n    else:\n        continue\n    @int += y\n    break
    for y in <list>:\n    while a > 9:\n        pass\n    else:\n        break\nelse:\n    @int = 8
"""
ITEM_STEPS = r"""
    tmp_b = @rows[<index>]\ntmp_b.append(<int>) ; tmp_b = @bins[<index>]\ntmp_b.add(<v>)
    tmp_b = min(@rows, key=len)\ntmp_b += [a] ; tmp_b = @groups[<v>]\nput(tmp_b, <int>)
    tmp_b = @rows[0]\n@rows'[0].append(7)\n@int = len(tmp_b) ; max(@rows, key=sum).append(<int>)
    tmp_b = next((y for y in @rows if len(y) > a), None)\nif tmp_b is not None:\n    tmp_b.pop()
    tmp_b = @rows[0] if p else @rows'[-1]\ntmp_b.clear() ; @groups[u].extend(@groups'.pop(v, [1]))
    put(min(@rows, key=len), <int>) ; @int = taken(@rows[0] if p else @rows'[-1])
    put(sorted(@rows, key=sum)[<index>], <int>) ; put(next(y for y in @rows if len(y) > a), 3)
    tmp_i, tmp_b = @tagged[<index>]\ntmp_b.append(tmp_i)
"""
# The language may refuse these. If it does not, it must give them Python's meaning.
ODD_STEPS = r"""
    @list = [(tmp_x := tmp_x + 1) for y in [0] if (tmp_x := y) >= 0 for z in t]
    @list = [tmp_x for y in t if (tmp_x := y) < 9 for z in (0, 1) if (tmp_x := tmp_x + 1) < 9]
    tmp_x = 0\n@list = [tmp_x := tmp_x + y for y in t] ; @int = sum(y for y in t if (tmp_x := y)) + 1
    def tmp_f():\n    return (@int for y in [1])\ntmp_g = tmp_f()\n@int' += 5\n@list = list(tmp_g)
    def tmp_f():\n    return (@int + y for y in t)\n@list = list(tmp_f())
    tmp_g = passed(@int for y in [1])\n@int' += 5\n@list = list(tmp_g)
    def tmp_f(k):\n    nonlocal @int\n    @int' += 5\n    return k()\n@list = [tmp_f(lambda: @int')]
    tmp_x = 1\n@int = sum((tmp_x for y in t), (tmp_x := 5))
    tmp_g = map(lambda y: y + @int, t)\n@int' += 5\n@list = list(tmp_g)
    tmp_b = @rows[0]\n@rows'.reverse()\ntmp_b.append(7) ; @rows[0].append(len(@rows'.pop(0)))
    def tmp_f(x, y=0):\n    return x - y\n@int = tmp_f(push(@list, 1), push(@list', 2))
    def tmp_f(d):\n    return d[0]\n@int = tmp_f(defaultdict(lambda: 1)) - tmp_f(defaultdict(lambda: 2))
    tmp_i = 0\n@rows[tmp_i][(tmp_i := 1) - 1] += 7 ; @rows[-1][0] += @rows'.pop()[0]
    for tmp_b in [@rows[y] for y in [0, 5]]:\n    tmp_b.append(7)\n    break
    tmp_b = @rows[0]\ntmp_b[0], tmp_b = 9, @rows'[1] ; @list.sort(key=lambda y: -y * len(@list'))
    tmp_x = None\nfor y in (z for z in t if tmp_x is None):\n    tmp_x = y\n    @int += 1
    tmp_x = Tank(2)\ntmp_y = tmp_x\ntmp_y.add(1)\n@int = tmp_x.room ; @int = Tank(1) == Tank(1)
    put_both(min(@rows, key=len), max(@rows', key=len)) ; put(@list if p else @list, 1)
    put(min(@rows, key=len), len(@rows'.pop())) ; put(max([t, [a]], key=len), 1)
    tmp_x = [1, 2]\ntmp_h = tmp_x\nheapq.heappop(tmp_h)\n@list = list(tmp_x)
    tmp_g = passed(gaps(@list))\n@list'.append(7)\n@int = sum(tmp_g)
    tmp_x = @list\ntmp_g = gaps(tmp_x)\n@list'.append(7)\n@int = sum(tmp_g)
    tmp_g = gaps(@list)\n@list'.append(7)\n@list = list(tmp_g)
    tmp_g = tmp_k = (y for y in t)\n@int = sum(tmp_g) + sum(tmp_k)
    @list = list(itertools.chain(@list', [push(@list', 1)]))
    @groups.get(<v>, []).append(a) ; tmp_b = @groups.get(<v>, [])\ntmp_b.append(a)
    @rows[-2].extend(@rows'.pop()) ; @rows[0][len(@rows'.pop(0)) - 9] = 5 ; put(@rows[0], len(@rows'.pop(0)))
    for y in A | {u}:\n    invariant(True)\n    @int = len(visited)
    for y in range(2):\n    invariant(True)\n    @int = next_y
    def tmp_f(zs, n):\n    for y in zs:\n        invariant(len(visited()) >= 0)\n        if y > n:\n            return y\n        n += 1\n    return n\n@int = tmp_f(@list, <int>) + a
    def tmp_f(zs):\n    for a in t:\n        invariant(True)\n        zs.append(a)\ntmp_f(@list)\ntmp_f(@rows[0])
    def tmp_f(x):\n    if x < 0:\n        return 0\n    while x < 2:\n        invariant(True)\n        x += 1\n    return x\nif tmp_f(@int) > tmp_f(a):\n    @int += tmp_f(n)
"""
UNTIDY_STEPS = r"""
    @list.extend(len(@list') for y in (0, 1)) ; @set.update(y for y in (u, v) if not @set')
    put_both(@list, @list) ; @list.insert(0, len(@list.pop() * [0])) ; @int = taken(same(@list))
    @set = @set ; @list = @list ; @set = @set = <set> ; @list = @rows[<index>] ; @list = BASE
    @rows = [@list] * 2 ; @rows = @rows[:] ; @rows = [@list for _ in range(2)] ; @list = same(@list)
    @groups = dict.fromkeys(V, @list) ; @bins = sorted(@bins, key=len) ; @set = max(@bins, key=len)
    @list = @groups.get(<v>, @list) ; @int, @list = @tagged[<index>] ; @int = push(@list, <int>)
    @rows = [@list] * 2\n@rows' = [y for y in @rows'[:]]\n@rows'[0].append(5)
    @rows = list(@groups.values()) ; @rows += [@list] ; @list = @list if <bool> else @list
    @int = push(@rows[<index>], 1) + len(@rows'[0]) ; @int = tally() + tally()
    lazy = (y for y in @list)\n@int = sum(lazy) + sum(lazy)
    lazy = enumerate(@list)\n@list'.append(1)\n@int = len(list(lazy))
    seen = @weights.values()\n@weights'[u] = 7\n@real = sum(seen)
"""
# A header, and the types of the names that it binds.
LOOPS = [
    ("for $ in <list>:", "int"),
    ("for $ in <set>:", "v"),
    ("for $ in range(len(<list>)):", "int"),
    ("for $ in range(2, -1, -2):", "int"),
    ("for $, § in enumerate(<list>, <int>):", "int int"),
    ("for $, § in enumerate(@list):", "int int"),
    ("for $, § in zip(<list>, <list>):", "int int"),
    ("for $, § in @weights.items():", "v real"),
]
ITEM_LOOPS = [
    ("for $ in @rows:", "list"),
    ("for $ in @bins:", "set"),
    ("for §, $ in enumerate(@rows):", "list int"),
    ("for $, § in zip(@bins, @rows):", "set list"),
    ("for $ in reversed(@rows):", "list"),
    ("for $ in @bins[1:]:", "set"),
    ("for $ in sorted(@rows, key=len, reverse=True):", "list"),
    ("for $ in [y for y in @bins if u in y]:", "set"),
    ("for $ in [@rows[y] for y in (0, -1)]:", "list"),
    ("for $ in @groups.values():", "list"),
    ("for §, $ in @groups.items():", "list v"),
    ("for §, $ in @tagged:", "list int"),
    ("for $ in (@set, @set):", "set"),
    ("for $ in [frozenset(y) for y in @bins]:", "set"),
]
HELPERS = """
import bisect, functools, heapq, itertools, math, operator
from collections import Counter, OrderedDict, defaultdict, deque, namedtuple
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

Span = namedtuple("Span", "start end")

class Pair(NamedTuple):
    first: int
    second: int = 0

    def total(self):
        return self.first + self.second

@dataclass(order=True)
class Job:
    due: int
    tag: int

class Tank:
    def __init__(self, room):
        self.size = room + 1
        self.items = []

    @property
    def room(self):
        return self.size - sum(self.items)

    @staticmethod
    def twice(x):
        return 2 * x

    def __len__(self):
        return len(self.items)

    def __contains__(self, x):
        return self.items.count(x)

    def __getitem__(self, i):
        return self.size + i

    def add(self, x):
        if x <= self.room:
            self.items.append(x)
        return len(self.items)

def gaps(xs):
    for i in range(1, len(xs)):
        if xs[i] < 0:
            return
        yield xs[i] - xs[i - 1]
    yield from xs[:1]

@dataclass
class Box:
    size: int
    items: list[int] = field(default_factory=list)

def put(xs, x):
    xs.append(x)

def put_both(xs, ys):
    xs.insert(0, 1)
    ys.insert(0, len(ys))

def taken(xs: list[int]) -> int:
    return xs.pop() if xs else 0

def swap(xs: list[int], i: int, j: int) -> None:
    xs[i], xs[j] = xs[j], xs[i]

def total(xs):
    return xs[0] + total(xs[1:]) if xs else 0

def is_even(n):
    return n == 0 or is_odd(n - 1)

def is_odd(n):
    return n != 0 and is_even(n - 1)

def twice(f, x):
    return f(f(x))

@functools.lru_cache(maxsize=None)
def cached(n):
    return 1 if n < 2 else cached(n - 1) + cached(n - 2)

def marked(x, seen=None):
    if seen is None:
        seen = set()
    seen.add(x)
    return seen

def found(xs: list[int]) -> int | None:
    for x in xs:
        if x > 0:
            return x

K = 2
BASE = [1, 0]

def map_(xs: list[int]) -> list[int]:
    return [K * K for K in xs]

def first(xs: list[int], limit: int = K) -> int:
    for a, x in enumerate(xs):
        if x > limit:
            return a
    return -1

def grown(A: set[V], u: V) -> set[V]:
    {tidy}A = set(A)
    A |= {{u}}
    return A

def padded(t: list[int]) -> list[int]:
    rows = [list(t), [0]]
    for K in rows:
        K.append(len(rows[0]))
    return rows[0] + rows[1]

def same(xs: list[int]) -> list[int]:
    return xs

def passed(g):
    return g

def push(xs: list[int], x: int) -> int:
    xs.append(x)
    return len(xs)

def tally(calls: list[int] = [0]) -> int:
    calls[0] += 1
    return calls[0]
"""
# What only a spec can do, such as hashing a list; and what needs larger bounds or much time.
_LEFT_OUT = (
    *("<family>", "<table>", "<arcs>", "<pair>", "partitions", "{<set>", "{<list>", "{<weights>"),
    *("range(<int>))", "<real> * <real>", "<int> / <real>", "% <real>", "// <real>", "** -1"),
    *("% <int>", "// <int>", "keys()"),
)


def _templates(text):
    lines = filter(None, map(str.strip, re.split(r" ; |\n", text)))
    return [each.replace(r"\n", "\n") for each in lines]


_GROUPS = (
    *(IN_PLACE_STEPS, FUNCTION_STEPS, VALUE_STEPS, MODULE_STEPS, ORDER_STEPS, ITEM_STEPS),
    *(CLASS_STEPS, BIT_STEPS),
)
_ODD, _UNTIDY = _templates(ODD_STEPS), _templates(UNTIDY_STEPS)
ALL_STEPS = [
    *_templates(STEPS),
    *(x for each in _GROUPS for x in _templates(each)),
    *_ODD,
    *_UNTIDY,
]


class Script:
    """`text(goals)` is the spec. Its claim returns the variables in `observed`. With a template as
    its `only_step`, it does nothing else, so that no other step can hide a fault in that one.
    """

    def __init__(self, chance, only_step=None):
        self.chance = chance
        self.is_tidy = only_step not in _UNTIDY if only_step else chance.random() < 0.6
        self.is_odd = only_step in _ODD if only_step else chance.random() < 0.05
        self.steps = _templates(STEPS) + 2 * _UNTIDY * (not self.is_tidy) + 3 * _ODD * self.is_odd
        self.steps += 3 * _templates(chance.choice([*_GROUPS, IN_PLACE_STEPS, "", ""]))
        self.names = iter(f"i{n}" for n in range(1000))
        scope, self.lines = dict(PARAMETERS), []
        for name, (type_, values) in LOCALS.items():
            value = self._fill(chance.choice(values), scope, {}, depth=0)
            self.lines.append(f"{name}: {ANNOTATIONS[type_]} = {value}")
            scope[name] = type_
        free = {name: type_ for name, type_ in scope.items() if name not in ("u", "v")}
        if only_step:
            body = self._step([only_step], scope, free)
        else:
            body = self._block(scope, free, chance.randint(1, 4), depth=2, in_loop=False)
        self.lines += body
        used = [name for name in free if re.search(rf"\b{name}\b", "\n".join(body))]
        self.observed = [x for x in used if self.is_tidy or chance.random() < 0.6] or ["n"]

    def text(self, precondition="True", goals=("True",)):
        parameters = ", ".join(f"{name}: {ANNOTATIONS[t]}" for name, t in PARAMETERS.items())
        lines = [f"requires({precondition})", *self.lines, *(f"ensures({x})" for x in goals)]
        body = textwrap.indent("\n".join([*lines, f"return {self.result}"]), "    ")
        helpers = HELPERS.format(tidy="" if self.is_tidy else "# ")
        return f"{helpers}\n@algorithm(V=2, t=2)\ndef claim(case: int, {parameters}):\n{body}\n"

    @property
    def result(self):
        return f"({', '.join(self.observed)},)"

    def _expression(self, type_, scope, depth):
        if type_ == "index":
            return self.chance.choice(["0", "-1", "1", "0", "(1 if p else 0)", "a"])
        return grammar.expression(
            self.chance,
            type_,
            scope,
            depth,
            lambda template: not any(each in template for each in _LEFT_OUT),
            shadows=True,
        )

    def _fill(self, template, scope, free, depth=1):
        picked = {}

        def fill(hole):
            stored, plain, variable, again = hole.groups()
            if variable:
                options = [name for name, type_ in free.items() if type_ == variable]
                if not again:
                    picked[variable] = self.chance.choice(options + options[-1:])
                return picked[variable]
            text = self._expression(stored or plain, scope, self.chance.randint(0, depth))
            return COPIES[stored].format(text) if stored and self.is_tidy else text

        return re.sub(r"<<(\w+)>>|<(\w+)>|@([a-z]+)(')?", fill, template)

    def _usable(self, template, free):
        return set(re.findall(r"@([a-z]+)", template)) <= set(free.values())

    def _block(self, scope, free, length, depth, in_loop):
        lines = []
        for _ in range(length):
            kind = self.chance.random() if depth else 1
            if kind < 0.35:
                lines += self._loop(scope, free, depth, in_loop)
            elif kind < 0.5:
                lines += self._branch(scope, free, depth, in_loop)
            else:
                lines += self._step(self.steps, scope, free)
        return lines

    def _step(self, steps, scope, free):
        usable = [each for each in steps if self._usable(each, free)]
        step = re.sub("lazy|kept|seen|tmp", next(self.names) + "_", self.chance.choice(usable))
        return self._fill(step, scope, free, depth=2).splitlines()

    def _branch(self, scope, free, depth, in_loop):
        then = self._block(scope, free, 1, depth - 1, in_loop)
        then += [self.chance.choice(["break", "continue"])] if in_loop and self._often() else []
        lines = _under(f"if {self._expression('bool', scope, 1)}:", then)
        return lines + (_under("else:", self._block(scope, free, 1, 0, False)) * self._often())

    def _often(self):
        return self.chance.random() < 0.4

    def _loop(self, scope, free, depth, in_loop):
        chance, outer = self.chance, (scope, free)
        if chance.random() < 0.1:
            counter = next(self.names)
            body = [f"{counter} += 1", *self._block(scope, free, 1, depth - 1, True)]
            test = f"{counter} < 2 and {self._expression('bool', scope, 1)}"
            return [f"{counter} = 0", *_under(f"while {test}:", body)]
        loops = chance.choice([LOOPS, ITEM_LOOPS])
        template, types = chance.choice([x for x in loops + LOOPS[:1] if self._usable(x[0], free)])
        header = self._fill(template, scope, free)
        targets = {}
        for mark, type_ in zip("$§", types.split(), strict=False):
            may_shadow = type_ == "int" and "n" in free and self._often()
            name = "n" if may_shadow else next(self.names)
            header, targets = header.replace(mark, name), targets | {name: type_}
        if self.is_tidy:  # It leaves alone what it goes through, other than by way of the item.
            words = set(re.findall(r"\w+", header.partition(" in ")[2]))
            free = {x: type_ for x, type_ in free.items() if x not in words or type_ == "int"}
            if re.search(r"in \((\w+), \1\)|in \([^ ]*(, )?i\d", header):  # Twice, or frozen.
                return self._step(self.steps, *outer)
        scope, free = scope | targets, free | targets
        body = ["invariant(True)"] * self._often()
        if loops is ITEM_LOOPS:
            item = dict(list(targets.items())[:1])
            changes = [x for x in self.steps if re.match(r"@\w+[.\[]|put.@|@\w+ .=", x)]
            body += self._step(changes, scope, item)
        body += self._block(scope, free, chance.randint(loops is LOOPS, 2), depth - 1, True)
        lines = _under(header, body)
        otherwise = self._block(*outer, 1, 0, False)
        otherwise += [chance.choice(["break", "continue"])] if in_loop and self._often() else []
        return lines + _under("else:", otherwise) * (chance.random() < 0.15)


def _under(header, lines):
    return [header, *(f"    {each}" for each in lines)]
