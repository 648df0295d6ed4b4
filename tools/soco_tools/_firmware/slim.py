"""Takes out of a firmware module what would only cost the board RAM.

Each name of a module takes some 50 bytes there, and a Pico W has 200 KB for everything.
"""

import ast
import re
from collections import Counter


def slimmed(source: str) -> str:
    """Without the imports for type checkers, and with private constants as MicroPython's const."""
    tree, lines = ast.parse(source), source.split("\n")
    uses = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    for statement in tree.body:
        replacement = "" if is_for_type_checkers(statement) else _as_const(statement, uses)
        if replacement is not None:
            first, last = statement.lineno - 1, statement.end_lineno or statement.lineno
            lines[first:last] = [replacement] + [""] * (last - first - 1)
    return _with_shared_names("\n".join(lines))


def _with_shared_names(source: str) -> str:
    """Its other private constants become `_0`, `_1` and so on. The board holds each word once."""
    uses = Counter(node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name))
    mentions = Counter(re.findall(r"\w+", source))
    names = re.findall(r"^(_[A-Z][A-Z\d_]+)(?::[^=]+)? = (?!const\()", source, re.MULTILINE)
    # One that also stands in a string, or after a dot, must keep its name.
    plain = [name for name in dict.fromkeys(names) if uses[name] == mentions[name]]
    short = {name: f"_{number}" for number, name in enumerate(plain)}
    return re.sub(r"\w+", lambda word: short.get(word[0], word[0]), source)


def is_for_type_checkers(statement: ast.stmt) -> bool:
    match statement:
        case ast.If(test=ast.Name("TYPE_CHECKING"), orelse=[]):
            return True
        case ast.Assign(targets=[ast.Name("TYPE_CHECKING")]):
            return True
    return False


def _as_const(statement: ast.stmt, uses: list[ast.Name]) -> str | None:
    match statement:
        case ast.Assign(targets=[ast.Name() as target], value=value):
            targets, values = [target], [value]
        case ast.Assign(targets=[ast.Tuple(targets)], value=ast.Tuple(values)):
            pass
        case _:
            return None
    names = [target.id for target in targets if isinstance(target, ast.Name)]
    if len(names) != len(values) or not all(map(_is_literal, values)):
        return None
    # The compiler puts a const in only below its definition, and keeps no private one.
    if any(
        node.id in names
        and node not in targets
        and (node.lineno < statement.lineno or not isinstance(node.ctx, ast.Load))
        for node in uses
    ):
        return None
    return "; ".join(
        (f"{name} = const(%s)" if re.match("_[A-Z]", name) else f"{name} = %s")
        % ast.unparse(value)
        for name, value in zip(names, values, strict=True)
    )


def _is_literal(node: ast.expr) -> bool:
    match node:
        case ast.Tuple(parts):
            return all(map(_is_literal, parts))
        case ast.UnaryOp(ast.USub(), ast.Constant(int())):
            return True
    return isinstance(node, ast.Constant) and node.value is not None
