"""Compiles a whole claim to one Python function, since runs per second decide what is found."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal, assert_never

from approxcheck.basics.errors import TooLarge
from approxcheck.core import nodes as n
from approxcheck.core.claims import Definition
from approxcheck.core.hazards import means_in
from approxcheck.core.walk import assigned_in, free_names, is_op, reachable, statements
from approxcheck.hunt import runtime
from approxcheck.hunt.aims import Aim
from approxcheck.hunt.expressions import Expressions, variable
from approxcheck.hunt.specimens import Specimen
from approxcheck.replay.operations.oracle import next_turns
from approxcheck.replay.operations.runtime import Fault

Lines = Iterator[str]
Ending = Literal["holds", "breaks", "raises", "loops", "unfit", "too long"]
FAILURES: tuple[Ending, ...] = ("breaks", "raises", "loops")

FUEL = 300_000
_ROUND = (None,) * 20  # What an iteration of a `while` loop or a recursive call costs.
_ENDLESS = 200
_SPECIMEN = n.HIDDEN + "specimen"
_ERRORS = (Fault, LookupError, ArithmeticError, ValueError, TypeError, StopIteration, RuntimeError)


def _indented(lines: Iterable[str]) -> list[str]:
    return [f" {line}" for line in lines] or [" pass"]


class Program(Expressions):
    def __init__(self, claim: Definition, aim: Aim, is_exact: bool) -> None:
        super().__init__(aim, is_exact)
        self.claim, self.quick.allows_external = claim, claim.allows_external
        self.visits: list[int] = []  # How often the last run entered each branch and loop.
        self.result: Any = None
        self._own = set(statements(claim.body))
        self._helpers: dict[tuple[n.Helper, bool], str] = {}
        self._top: list[str] = []
        self._nested: list[str] = []  # The functions inside the one that is being written.
        self._unrolled: list[int] = []  # Among the visits, those of loops that must end.
        self._takes_means = bool(aim.contract and means_in(aim.contract))
        self._outcomes: list[tuple[Any, Any]] = []  # Each probability, with the state at the end.
        self._state: list[str] = []
        self._returns_slack = False
        self.namespace["visits"] = self.visits
        try:
            main = self._function("main", [*claim.parameters, _SPECIMEN], aim.body, self._main())
            exec(compile("\n".join([*self._top, *main]), "<hunt>", "exec"), self.namespace)
        except (SyntaxError, RecursionError):
            raise TooLarge(f"{claim.span}: it is nested too deeply to hunt") from None
        self.rivals: list[n.Placed] = [x for x in self.sites if x in aim.sampled]
        self.ties = [x for x in self.sites if x not in aim.sampled]
        self.has_partitions = any(is_op(x, "partitions") for x in self.rivals)
        self.has_groups = any(is_op(x, "partitions", "functions") for x in self.rivals)
        self._run: Callable[..., Any] = self.namespace["main"]  # type: ignore[assignment]

    def run(self, specimen: Specimen, fuel: int = FUEL) -> Ending:
        """The rest is left in `quick`."""
        quick = self.quick
        quick.start(specimen.labels, specimen.turns, fuel)
        self.visits[:] = [0] * len(self.visits)
        for sort in self.claim.sorts:
            self.sorts[sort] = frozenset(range(specimen.sizes[sort]))
        try:
            if self._takes_means:
                self._find_outcomes(specimen)
            self.result = self._run(*specimen.inputs, specimen)
        except runtime.Unfit:
            return "unfit"
        except (TooLarge, RecursionError):
            return "loops" if any(self.visits[i] > _ENDLESS for i in self._unrolled) else "too long"
        except _ERRORS:
            return "unfit" if quick.is_sampled else "raises"
        return "holds" if quick.slack > 0 else "breaks"

    def _find_outcomes(self, specimen: Specimen) -> None:
        quick, script = self.quick, list[int]()
        self._outcomes.clear()
        while True:
            quick.script, quick.widths, quick.probability, quick.choices = script, [], 1, 0
            specimen.ending = None
            quick.oracle.priorities.clear()
            self._run(*specimen.inputs, specimen)
            self._outcomes.append((quick.probability, specimen.ending))
            if quick.log is not None:
                quick.log.append((self.aim.contract, None))  # type: ignore[arg-type]
            if not (script := next_turns(script, quick.widths)):
                specimen.ending = self._outcomes[0][1]
                return

    def mean(self, node: n.Apply) -> str:
        names = (self.fresh() if x in self.bound else variable(x) for x in self._state)
        each = f"({''.join(f'{x}, ' for x in names)}_,)"
        value = self.value(node.arguments[0])
        return f"sum([p * {value} for p, {each} in {self.embed(self._outcomes)}])"

    def _main(self) -> Lines:
        """Most moves that fail do so at the rival, so it comes first if it can. Where only the
        rival has changed, the algorithm need not run again.
        """
        body, ending = self.aim.body, f"{variable(_SPECIMEN)}.ending"
        start = len([each for each in body if each in self.claim.premises])
        judging = (i for i, x in enumerate(body) if self.aim.sampled & set(reachable(x)))
        end = (
            body.index(self.aim.contract) if self._takes_means else max(start, next(judging, start))
        )
        self._state = list(assigned_in(body[:end]))
        state = "".join(f"{variable(x)}, " for x in self._state)
        yield from [f"if not {ending}:", *_indented(self._block(body[:start]))]
        for rivals in self.aim.early:
            yield f"{(name := self.fresh())} = {self.call(self.quick.feasible, self.value(rivals))}"
            self.known[rivals] = name
        yield from [f"if {ending}:", f" {state}visits[:], = {ending}", "else:"]
        yield from _indented([*self._block(body[start:end]), f"{ending} = {state}visits[:],"])
        yield from ([" return"] if self._takes_means else [])
        yield from self._block(body[end:])

    def _function(
        self, name: str, parameters: Iterable[str], block: n.Block, body: Lines
    ) -> list[str]:
        outer, self._nested = self._nested, []
        lines = list(body)
        unset = (f"{variable(x)} = None" for x in assigned_in(block) if x not in parameters)
        lines, self._nested = (
            [*(unset if self._nested or name == "main" else ()), *self._nested, *lines],
            outer,
        )
        return [f"def {name}({', '.join(map(variable, parameters))}):", *_indented(lines)]

    def helper(self, helper: n.Helper, as_slack: bool) -> str:
        if (helper, as_slack) not in self._helpers:
            name = self._helpers[helper, as_slack] = self.fresh()
            outer = self.bound, self._returns_slack
            self.bound, self._returns_slack = (), as_slack
            head, *body = self._function(
                name, helper.parameters, helper.body, self._block(helper.body)
            )
            cost = [f" spend({self.embed(_ROUND)})"] if helper.is_recursive else []
            self._top += [head, *cost, *body]
            self.bound, self._returns_slack = outer
        return self._helpers[helper, as_slack]

    def do(self, node: n.Do) -> str:
        name = self.fresh()
        given = ", ".join(map(variable, sorted(free_names(node) & set(self.bound))))
        shared = (f"nonlocal {variable(x)}" for x in assigned_in(node.block) if x not in self.bound)
        body = [*shared, *self._block(node.block), f"return {self.value(node.value)}"]
        self._nested += [f"def {name}({given}):", *_indented(body)]
        return f"{name}({given})"

    def _block(self, block: n.Block) -> Lines:
        for statement in block:
            yield from self._statement(statement)

    def _branch(self, head: str, owner: n.Statement, block: n.Block) -> Lines:
        yield head
        if owner in self._own and block:
            is_unrolled = head.startswith("while") and not getattr(owner, "inductive", True)
            self._unrolled += [len(self.visits)] if is_unrolled else []
            self.visits.append(0)
            yield f" visits[{len(self.visits) - 1}] += 1"
        yield from _indented(self._block(block))

    def _statement(self, statement: n.Statement) -> Lines:
        match statement:
            case n.Assign(targets, value):
                yield f"{(name := self.fresh())} = {self.value(value)}"
                for target in targets:
                    yield from self._bind(target, name)
            case n.Update(place, value):
                yield from self._change(place, lambda old: self._updated(old, value))
            case n.If(test, then, otherwise):
                yield from self._branch(f"if {self.test(test)}:", statement, then)
                yield from self._branch("else:", statement, otherwise)
            case n.Contract("ensures", test):
                yield f"if not {self.call(self.quick.note, self.slack(test))}: return"
            case n.Contract(word, test):
                error = runtime.Unfit if word == "requires" else ValueError
                yield f"if not {self.test(test)}: raise {self.embed(error)}"
            case n.Fail():
                yield "raise ValueError"
            case n.While():
                yield from self._while(statement)
            case n.For():
                yield from self._for(statement)
            case n.Jump(word):
                yield word
            case n.Return(value):
                yield f"return {(self.slack if self._returns_slack else self.value)(value)}"
            case _:
                assert_never(statement)

    def _while(self, loop: n.While) -> Lines:
        tests, goal = [f"spend({self.embed(_ROUND)})"], self.aim.contract
        if goal and goal in loop.invariants:
            tests.append(self.call(self.quick.note, self.slack(goal.test)))
        elif goal and goal is loop.measure:
            yield f"{(earlier := self.fresh())} = []"
            tests.append(
                self.call(
                    self.quick.note, self.call(self.quick.fall, earlier, self.value(goal.test))
                )
            )
        head = f"while {' and '.join([*tests, self.test(loop.test)])}:"
        yield from self._branch(head, loop, loop.body)
        yield "else:"
        yield from (
            [" if not " + self.call(self.quick.note, "1") + ": return"] if len(tests) > 1 else []
        )
        yield from _indented(self._block(loop.otherwise))

    def _for(self, loop: n.For) -> Lines:
        source, item = self.source(loop.source), self.fresh()
        head, *body = self._branch(f"for {item} in {source}:", loop, loop.body)
        yield from [head, *_indented(self._bind(loop.target, item)), *body]
        yield from self._branch("else:", loop, loop.otherwise)

    def _bind(self, target: n.Target, value: str) -> Lines:
        match target:
            case n.Bind(name):
                yield f"{variable(name)} = {value}"
            case n.Unpack(parts):
                names = [self.fresh() for _ in parts]
                yield f"({''.join(f'{x}, ' for x in names)}) = {self.unpacked(target, value)}"
                for part, name in zip(parts, names, strict=True):
                    yield from self._bind(part, name)
            case n.Store():
                yield from self._change(target, lambda _: value)
            case _:
                assert_never(target)

    def _change(self, place: n.Expr | n.Store, new: Callable[[str], str]) -> Lines:
        """Replace what is at the place by what `new` makes of it."""
        if isinstance(place, n.Variable):
            yield f"{variable(place.name)} = {new(variable(place.name))}"
            return
        assert isinstance(place, n.Index | n.Store)
        yield f"{(index := self.fresh())} = {self.value(place.index)}"
        yield from self._change(
            place.container,
            lambda whole: self.call(runtime.put, whole, index, new(f"{whole}[{index}]")),
        )

    def _updated(self, old: str, value: n.Expr) -> str:
        outer, self.known[n.OLD] = self.known.get(n.OLD, ""), old
        code, self.known[n.OLD] = self.value(value), outer
        return code
