import click
import pytest

from approxcheck import SpecError
from approxcheck.basics.printing import printable, style
from tests.support.specs import definitions


def test_only_our_own_styles_reach_a_terminal():
    line = style("{a}\x1b[8m", fg="red", bold=True) + "\u202e\tΔ\n"
    expected = click.style(r"{a}\x1b[8m", fg="red", bold=True) + "\\u202e\tΔ\n"
    assert printable(line, styled=True) == expected
    assert printable(line) == click.unstyle(expected)


def test_an_error_is_safe_for_python_to_print():
    with pytest.raises(SpecError, match=r"# \\x1b\[2J"):
        definitions("x = y  # \x1b[2J")
