"""Text that is safe to show: a label or a name from a file must not control the terminal."""

import os
import re
from typing import Any

import click

# Our own styles start with a number that no file can know, which tells them from any in the text.
_OWN_START = f"\x1b[{int.from_bytes(os.urandom(8))};"
_CONTROLS = r"\x00-\x08\x0b-\x1f\x7f-\x9f"
_REORDERING = r"\u202a-\u202e\u2066-\u2069"
_NO_CHARACTERS = r"\ud800-\udfff\ufffe\uffff"
_SPECIAL = re.compile(rf"{re.escape(_OWN_START)}(\d+m)|[{_CONTROLS}{_REORDERING}{_NO_CHARACTERS}]")


def style(text: str, **how: Any) -> str:
    """As `click.style`, for text that will go through `printable`."""
    return click.style("{}", **how).replace("\x1b[", _OWN_START).format(text)


def printable(text: str, *, styled: bool = False) -> str:
    """Control characters are spelled as Python does. What `style` added stays only if `styled`."""

    def shown(found: re.Match[str]) -> str:
        return f"\x1b[{found[1]}" * styled if found[1] else ascii(found[0])[1:-1]

    return _SPECIAL.sub(shown, text)
