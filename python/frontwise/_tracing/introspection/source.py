"""The syntax tree of a function, if its source can be found and still compiles to its code."""

import __future__

import ast
import copy
import functools
import linecache
from collections.abc import Iterator
from types import CodeType
from typing import NamedTuple

from frontwise._tracing.introspection import bytecode

Definition = ast.FunctionDef | ast.Lambda


class Source(NamedTuple):
    definition: Definition  # A copy, which may be changed.
    class_name: str | None  # Of the innermost class around it, which mangles private names.


def source_of(code: CodeType) -> Source | None:
    linecache.checkcache(code.co_filename)  # The module may have been edited and reloaded.
    text = "".join(linecache.getlines(code.co_filename))
    flags = code.co_flags & __future__.annotations.compiler_flag
    try:
        module = _parsed(text)
        # A notebook compiles each statement by itself, and a file's imports change the bytecode.
        statements = [
            each
            for each in module.body
            if _first_line(each) <= code.co_firstlineno <= (each.end_lineno or 0)
        ]
        trees = (ast.Module(statements, []), module)
        if not any(code in _code_objects(tree, code.co_filename, flags) for tree in trees):
            return None
    except (SyntaxError, ValueError):
        return None
    found = [
        source
        for statement in statements
        for source in _definitions(statement, None)
        if _is_definition_of(source.definition, code)
    ]
    return Source(copy.deepcopy(found[0][0]), found[0][1]) if len(found) == 1 else None


def parameters_of(definition: Definition) -> list[ast.arg]:
    """In the order of a code object's variables."""
    given = definition.args
    return [
        *given.posonlyargs,
        *given.args,
        *given.kwonlyargs,
        *filter(None, (given.vararg, given.kwarg)),
    ]


@functools.lru_cache(maxsize=16)
def _parsed(text: str) -> ast.Module:
    return ast.parse(text)


@functools.lru_cache(maxsize=16)
def _code_objects(tree: ast.Module, file: str, flags: int) -> list[CodeType]:
    return list(bytecode.nested(compile(tree, file, "exec", flags, dont_inherit=True)))


def _first_line(node: ast.stmt | ast.expr) -> int:
    return min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))


def _definitions(node: ast.AST, class_name: str | None) -> Iterator[Source]:
    if isinstance(node, Definition):
        yield Source(node, class_name)
    for child in ast.iter_child_nodes(node):
        yield from _definitions(child, node.name if isinstance(node, ast.ClassDef) else class_name)


def _is_definition_of(definition: Definition, code: CodeType) -> bool:
    names = tuple(each.arg for each in parameters_of(definition))
    return (
        getattr(definition, "name", "<lambda>") == code.co_name
        and _first_line(definition) == code.co_firstlineno
        and names == code.co_varnames[: len(names)]
    )
