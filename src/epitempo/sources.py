"""Which source files and libraries a module depends on, found without importing it."""

import ast
import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

PACKAGE = Path(__file__).parent


class Closure(NamedTuple):
    files: dict[str, str]
    """The SHA-256 of each of our files, by its path within the package."""
    libraries: frozenset[str]
    """The top-level names of everything else that they import."""


def path_of(module: str) -> Path | None:
    """The file of one of our modules, if there is one."""
    top, *parts = module.split(".")
    if top != PACKAGE.name:
        return None
    stem = PACKAGE.joinpath(*parts)
    return next((path for path in (stem / "__init__.py", stem.with_suffix(".py")) if path.is_file()), None)


@cache
def closure(*modules: str) -> Closure:
    """Follow every import of `modules`, those inside functions too, and the packages they sit in."""
    files: dict[str, str] = {}
    libraries: set[str] = set()
    waiting, seen = list(modules), {""}
    while waiting:
        module = waiting.pop()
        if module in seen:
            continue
        seen.add(module)
        waiting.append(module.rpartition(".")[0])
        if found := _read(module):
            name, files[name], imports = found
            waiting += imports
        elif "." not in module:
            libraries.add(module)
    return Closure(dict(sorted(files.items())), frozenset(libraries))


@cache
def _read(module: str) -> tuple[str, str, list[str]] | None:
    if (path := path_of(module)) is None:
        return None
    source = path.read_bytes()
    imports = list(_imports(ast.parse(source, path).body))
    return path.relative_to(PACKAGE).as_posix(), hashlib.sha256(source).hexdigest(), imports


def _imports(statements: Iterable[ast.AST]) -> Iterator[str]:
    for statement in statements:
        if isinstance(statement, ast.Import):
            yield from (alias.name for alias in statement.names)
        elif isinstance(statement, ast.ImportFrom):  # ruff keeps every import absolute
            yield from (f"{statement.module}.{alias.name}" for alias in statement.names)
        elif isinstance(statement, ast.If) and getattr(statement.test, "id", "") == "TYPE_CHECKING":
            yield from _imports(statement.orelse)
        else:
            for block in ("body", "orelse", "handlers", "finalbody", "cases"):
                yield from _imports(getattr(statement, block, ()))
