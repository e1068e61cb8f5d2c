"""What a claim's parameters get from an instance file."""

from approxcheck.data.values import show
from approxcheck.formats.files import read_inputs
from tests.support.specs import definition


def instance(path, parameters, text, *arguments, given=None, **choices):
    bounds = [x.partition(":")[0] for x in parameters.split(", ") if ": list" in x]
    head = f"@lemma({', '.join(f'{x}=2' for x in ['V', *bounds])})"
    claim = definition(f"from typing import *\n{head}\ndef c({parameters}): ensures(True)")
    path.write_bytes(text.encode())
    return read_inputs(claim, path, given or {}, *arguments, **choices)


def shown(inputs):
    return "; ".join(map(show, inputs.values.values()))
