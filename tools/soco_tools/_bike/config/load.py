"""Reads configuration files and board profiles, and words what is wrong with them."""

import tomllib
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ..._basics.errors import UserError, printable, suggest
from ..._basics.names import plain_name
from ..._basics.resources import BOARDS_DIR, board_names
from ..._basics.textfile import read_text
from .rewrite import KeyPath
from .schema import BadKeyError, Config, Profile, UnknownKeyError
from .syntax_errors import quote_line, syntax_errors

MAX_CONFIG_BYTES = 64 * 1024
_MOST_PROBLEMS = 12

_Model = TypeVar("_Model", bound=BaseModel)


def load_profile(name: str) -> Profile:
    name = plain_name(name, board_names())
    if name not in board_names():
        raise UserError(f"unknown board {name!r}: {suggest(name, board_names())}")
    return _parse(Profile, read_text(BOARDS_DIR / f"{name}.toml", MAX_CONFIG_BYTES), name)


def read_config_text(path: Path | None) -> str:
    return read_text(path, MAX_CONFIG_BYTES) if path else ""


def parse_config(text: str, origin: object = "configuration") -> Config:
    return _parse(Config, text, origin)


def load_config(path: Path | None) -> Config:
    return parse_config(read_config_text(path), path)


def _parse(model: type[_Model], text: str, origin: object) -> _Model:
    try:
        tables = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        lines = islice(syntax_errors(text, error), _MOST_PROBLEMS)
        raise UserError("\n".join(f"{origin} is not valid TOML: {s}" for s in lines)) from None
    try:
        return model.model_validate(tables)
    except ValidationError as error:
        problems = islice(_problems(model, error.errors(), text), _MOST_PROBLEMS)
        raise UserError("\n".join(f"{origin}: {problem}" for problem in problems)) from None


def _problems(model: type[BaseModel], details: list[ErrorDetails], text: str) -> Iterator[str]:
    """One for each key, although a key that takes either of two types fails once for each."""
    merged: dict[KeyPath, list[str]] = {}
    for detail in details:
        path, problem = _describe(model, detail)
        # Of a curve's faulty points the first will do: they share their line, and its advice.
        is_point = isinstance(path[-1], int) and path[0] != "knob"
        if not (is_point and any(seen[:-1] == path[:-1] for seen in merged)):
            merged.setdefault(path, []).append(problem)
        if len(merged) > _MOST_PROBLEMS:
            break
    for path, problems in merged.items():
        # Advice has lines of its own, which end with a command to paste.
        problem, line_end, advice = ", or it ".join(problems).partition("\n")
        yield f"{_place(path)}: {problem}{quote_line(text, path)}{line_end}{advice}"


def _place(path: KeyPath) -> str:
    steps = (f" {step + 1}" if isinstance(step, int) else f".{step}" for step in path)
    return printable("".join(steps)[1:80]).replace("\n", "\\n")


def _describe(model: type[BaseModel], detail: ErrorDetails) -> tuple[KeyPath, str]:
    table: type[BaseModel] | None = model
    path: KeyPath = ()
    for step in detail["loc"]:
        if isinstance(step, int):
            path += (step,)
        elif table:
            path += (step,)
            if step not in table.model_fields:
                return path, _unknown_key(step, table.model_fields)
            table = _inner_table(table.model_fields[step].annotation)
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, UnknownKeyError):
        return (*path, cause.key), _unknown_key(cause.key, cause.known)
    if isinstance(cause, BadKeyError):
        return (*path, cause.key), str(cause)
    if cause:
        return path, str(cause)
    if detail["type"] in ("model_type", "dict_type"):
        return path, f"should be a table, headed [{_place(path)}]"
    if detail["type"] == "list_type" and table:
        return path, f"should be headed [[{_place(path)}]], with two brackets"
    return path, f"{detail['msg'].removeprefix('Input ')}, not {detail['input']!r:.60}"


def _unknown_key(key: str, known: Iterable[str]) -> str:
    homes = [
        f"[{name}]"
        for name, field in Config.model_fields.items()
        if (table := _inner_table(field.annotation))
        and plain_name(key, table.model_fields) in table.model_fields
    ]
    belongs = f"it belongs under {' or '.join(homes)}. " if homes else ""
    return f"unknown key; {belongs}{suggest(key, known)}"


def _inner_table(annotation: Any) -> type[BaseModel] | None:
    for candidate in (annotation, *get_args(annotation)):
        if isinstance(candidate, type) and issubclass(candidate, BaseModel):
            return candidate
    return None
