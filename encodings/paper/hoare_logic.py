"""Section 2: the example that introduces Hoare triples."""

from approxcheck import Nat, algorithm, decreases, ensures, invariant


@algorithm()
def multiply(a: Nat, b: Nat) -> int:
    """Multiply by repeated addition. There is no size, so this holds for all a and b."""
    m = p = 0
    while m != a:
        invariant(p == m * b, "product")
        invariant(m <= a, "progress")
        decreases(a - m)
        p += b
        m += 1
    ensures(p == a * b, "product")
    return p
