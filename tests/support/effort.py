"""How long the independent checks run: quick by default, long under `make soak`."""

import os

SOAK = bool(os.environ.get("SOAK"))


def amount(quick, soak):
    return soak if SOAK else quick
