"""Every way in which the bounded check saves work, and why each one loses no counterexample.

The code that takes a shortcut first asks whether it is `in shortcuts`, so a search for its name
finds that code. `--no-shortcut` turns one off, and `--no-optimize` all. Each has a false claim in
`tests/soundness/test_shortcuts.py`, and `benchmarks/shortcuts.py` measures what it gains.
"""

from enum import Enum


class Shortcut(Enum):
    # How a claim is encoded.

    UNLISTED_DOMAINS = "unlisted-domains"
    """`all(... for D in subsets(V))` becomes a quantifier, and the subsets are not listed.

    An instance follows from the quantifier, and a model counts only once it meets all of them.
    """

    SMALL_FAMILIES = "small-families"
    """A family of sets gets far fewer than a flag for each subset: a graph one for each pair, a
    disjoint family n blocks, and a family of known sets a short list.

    The solver first shows that the contracts allow no other family. Only the preconditions before
    the first that can raise or loop count.
    """

    CHOSEN_SETS = "chosen-sets"
    """`choose` from a family makes a flag for each element, and not one for each candidate.

    The new set is assumed to be a member of the family, so it can be any of them and no other.
    """

    COMMUTING_LOOPS = "commuting-loops"
    """A loop over a set runs in one order if its iterations commute.

    Its body only adds to accumulators that it never reads, or works on its own entry of a dict.
    If the body can return, no accumulator may be infinite, since that sum can raise.
    """

    SORTED_INPUTS = "sorted-inputs"
    """The input lists come in the order of the first `sorted`, or else by falling numbers.

    Nothing else in the claim sees their order but ties, which are then left open.
    """

    UNORDERED_LISTS = "unordered-lists"
    """A list that is made from a set takes one order, and not every order.

    Nothing in the claim sees that order but ties, which are then left open.
    """

    COMPARED_COSTS = "compared-costs"
    """After `i = min(S, key=cost)`, `cost(i)` is one of the terms that were compared.

    It is a split over the values of `i`, errors included.
    """

    PRUNING = "pruning"
    """A loop or a recursion is unrolled no further than some run goes.

    The solver first shows that no run gets there, and nothing computed under that is reused. The
    same question stops the unrolling of a loop whose runs have all come back to an earlier state.
    """

    SPELLED_FLOORS = "spelled-floors"
    """The floor of a quotient of unknowns becomes a count of the integers below it.

    The solver first shows that the quotient lies in the range that is counted.
    """

    FACTORED_SUMS = "factored-sums"
    """A sum over a set whose terms share a factor becomes that factor times a count.

    The two terms are equal.
    """

    EQUAL_VARIABLES = "equal-variables"
    """After `requires(d[u, v] == d[v, u])`, both distances are one variable.

    The equation itself stays among the assumptions, so the formula has the same models.
    """

    # One path at a time.

    PATHS = "paths"
    """A claim without invariants is also encoded path by path, and the quicker way wins.

    The options of each fork hold every run between them.
    """

    PICKED_FIRST = "picked-first"
    """On a path, elements are numbered in the order in which the run picks them.

    Every other run is a renaming of such a one. It is off for a sort that the claim orders.
    """

    IDLE_ITERATIONS = "idle-iterations"
    """On a path, only those iterations of a loop that change something are put in order.

    Each other item must change nothing at some place in the order that it could have.
    """

    # How a formula is solved.

    SORT_SYMMETRY = "sort-symmetry"
    """Of the models that differ by a renaming of a sort's elements, the solver looks at few.

    A renamed counterexample is one too. It is off for a sort that the claim orders.
    """

    WITNESS_SYMMETRY = "witness-symmetry"
    """The values of a rival function, such as its machines, are put in order.

    That is done only where swapping two values gives the identical term.
    """

    WITNESS_INSTANCES = "witness-instances"
    """What is assumed of all rivals is first applied to the rival that breaks the goal.

    An instance follows from the quantifier.
    """

    COUNTER_CASES = "counter-cases"
    """Each value of a loop's counter gets a query of its own, simplified by that value.

    The formula itself says that the counter has exactly one of those values.
    """

    CONJUNCT_CASES = "conjunct-cases"
    """Each conjunct of a hard goal gets a query of its own.

    A false conjunction has a false conjunct.
    """

    SHARED_QUERIES = "shared-queries"
    """Goals of one kind are first tried in one query.

    Only "no model" is taken from it, and then none of the goals has one.
    """

    BOOLEAN_FIRST = "boolean-first"
    """A query first goes to a SAT solver, to which a comparison of unknown numbers is a flag.

    That only adds models, and only "no model" is taken from it.
    """

    ONE_SIDED = "one-sided"
    """A maximum or a conditional number is defined only from the side that the formula needs.

    Leaving out a bound only adds models, and each of those is a model with the bound too.
    """

    POLYNOMIALS = "polynomials"
    """Products are expanded and divisors cleared. Each product is then tried as a variable.

    The first two steps give an equivalent formula, and only "no model" is taken from the last.
    """

    COUNTING_CIRCUITS = "counting-circuits"
    """A comparison of counts becomes a Boolean circuit.

    The two are equivalent.
    """

    SUM_LEMMAS = "sum-lemmas"
    """The solver is told how sums over overlapping sets relate.

    Each such lemma is a tautology.
    """


Shortcuts = frozenset[Shortcut]
ALL: Shortcuts = frozenset(Shortcut)
NONE: Shortcuts = frozenset()
