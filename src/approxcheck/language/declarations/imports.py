"""What an `import` offers. It only names things: no foreign code runs."""

import ast
from collections.abc import Callable, Iterator, Mapping

from approxcheck.basics.errors import nearest
from approxcheck.core.source import LIBRARY
from approxcheck.language.expressions import modules
from approxcheck.language.text.names import Meaning, Module, Namespace, Word
from approxcheck.language.text.syntax import Located
from approxcheck.language.text.vocabulary import OR_EXTERNAL, WORDS

# From a module's name to the names of that spec file or part of the library, if there is one.
SpecNames = Callable[[str, Located], Mapping[str, Meaning] | None]
LIBRARY_MODULES = tuple(f"approxcheck.{path.stem}" for path in sorted(LIBRARY.glob("*.py")))


def imported(
    node: ast.Import | ast.ImportFrom, module: Module, spec_names: SpecNames
) -> Iterator[tuple[ast.alias, str, Meaning | None]]:
    """Each name that the statement defines, with no meaning if that was refused."""

    def offered(name: str, at: Located, level: int = 0) -> Mapping[str, Meaning]:
        if name == "approxcheck" and not level:
            return {word: Word(word) for word in WORDS}
        if level <= 1 and (names := spec_names(name, at)) is not None:
            return names
        if not level and (words := modules.members(name, module.prelude)):
            return {local: Word(word) for local, word in words.items()}
        known = ", ".join(("approxcheck", *LIBRARY_MODULES, *modules.NAMES))
        problem = f"`{name}` is neither a module that approxcheck knows nor a spec beside this one"
        module.refuse(at, problem, f"It knows {known}." + OR_EXTERNAL)

    for alias in node.names:
        local, found = alias.asname or alias.name.partition(".")[0], dict[str, Meaning | None]()
        with module.going_on():
            if isinstance(node, ast.Import):
                if "." in alias.name and not alias.asname:
                    advice = f"Write `from {alias.name} import ...`, or add `as name`."
                    module.refuse(alias, "a module with a dot needs a name of its own", advice)
                found[local] = Namespace(alias.name, offered(alias.name, node))
            elif (name := f"{node.module}.{alias.name}") in LIBRARY_MODULES:
                found[local] = Namespace(name, offered(name, node))
            elif alias.name in (names := offered(node.module or "", node, node.level)):
                found[local] = names[alias.name]
            elif alias.name == "*":
                found |= names
            else:
                problem = f"`{node.module}` has no `{alias.name}`"
                problem += " that approxcheck knows" if node.module in modules.NAMES else ""
                advice = nearest(alias.name, names)
                module.refuse(alias, problem, advice + OR_EXTERNAL * (node.module in modules.NAMES))
        yield from ((alias, name, meaning) for name, meaning in (found or {local: None}).items())
