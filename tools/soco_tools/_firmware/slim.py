"""Takes out of a firmware module what would only cost the board RAM.

Each name of a module takes some 50 bytes there. Every line keeps its number, for tracebacks.
"""

import ast
import re
from importlib.util import resolve_name


def slimmed(source: str) -> str:
    """Without the imports for type checkers, and with private constants as MicroPython's const."""
    tree, lines = ast.parse(source), source.split("\n")
    uses = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    for statement in tree.body:
        replacement = "" if is_for_type_checkers(statement) else _as_const(statement, uses)
        if replacement is not None:
            first, last = statement.lineno - 1, statement.end_lineno or statement.lineno
            lines[first:last] = [replacement] + [""] * (last - first - 1)
    return "\n".join(lines)


def with_absolute_imports(source: str, package: str) -> str:
    """A board holds each module's full name anyway, and `..packs.link` would add another name."""
    lines = source.split("\n")
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and node.level:
            relative = "." * node.level + (node.module or "")
            line = lines[node.lineno - 1]
            lines[node.lineno - 1] = line.replace(relative, resolve_name(relative, package), 1)
    return "\n".join(lines)


def is_for_type_checkers(statement: ast.stmt) -> bool:
    match statement:
        case ast.If(test=ast.Name("TYPE_CHECKING"), orelse=[]):
            return True
        case ast.Assign(targets=[ast.Name("TYPE_CHECKING")]):
            return True
    return False


def _as_const(statement: ast.stmt, uses: list[ast.Name]) -> str | None:
    match statement:
        case ast.Assign(targets=[ast.Name(name) as target], value=value):
            pass
        case _:
            return None
    if not (re.match("_[A-Z]", name) and _is_literal(value)):
        return None
    # The compiler puts a const in only below its definition, and keeps no private one.
    if any(
        node.id == name
        and node is not target
        and (node.lineno < statement.lineno or not isinstance(node.ctx, ast.Load))
        for node in uses
    ):
        return None
    return f"{name} = const({ast.unparse(value)})"


def _is_literal(node: ast.expr) -> bool:
    match node:
        case ast.Tuple(parts):
            return all(map(_is_literal, parts))
        case ast.UnaryOp(ast.USub(), ast.Constant(int())):
            return True
    return isinstance(node, ast.Constant) and node.value is not None
