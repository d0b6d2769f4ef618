"""Compiles a function again from its source, with calls of the tracer at the places that need one.

The new code does what the old does. It only reports calls, subscripts, stores and identity tests
to `Hooks`, and hands each region to it as a function that can be run again: an `if`, a loop, the
body of a loop or of a function, a conditional expression, or an item of a comprehension.
"""

import ast
import functools
from collections.abc import Iterable, Iterator, Sequence
from types import CodeType, FunctionType
from typing import Any

from frontwise._tracing.introspection import bytecode, reachability, source

HOOKS = "__frontwise__"  # The global name under which the new code finds them.
UNBOUND = object()  # The value of a variable that has none.

_REGION = "__region__"
_SEES_ITS_SCOPE = frozenset({"locals", "vars", "dir", "eval", "exec", "_getframe", "currentframe"})
_SUSPENDING = (ast.Yield, ast.YieldFrom)
_UNSUPPORTED = (ast.ClassDef, ast.AsyncFunctionDef, ast.Global)


@functools.lru_cache(maxsize=256)
def instrumented(code: CodeType, file: str) -> CodeType | None:
    """None without a source. Equal code may stand in two files, so `file` is part of the key."""
    found = (
        source.source_of(code) if _SEES_ITS_SCOPE.isdisjoint(bytecode.names_used(code)) else None
    )
    if found is None or any(isinstance(node, _UNSUPPORTED) for node in ast.walk(found.definition)):
        return None
    definition = _Instrumenter().visit(_without_header(found.definition))
    body = ast.Expr(definition) if isinstance(definition, ast.Lambda) else definition
    outer: ast.stmt = _function("__enclosing__", code.co_freevars, [body])
    if found.class_name is not None:
        holder: Any = ast.parse(f"class {found.class_name}: pass").body[0]
        holder.body, outer = [outer], holder
    try:
        new = compile(ast.fix_missing_locations(ast.Module([outer], [])), file, "exec")
    except SyntaxError:
        return None
    for _ in range(2 if found.class_name is None else 3):
        new = next(each for each in new.co_consts if isinstance(each, CodeType))
    return new.replace(co_name=code.co_name)


def instrumented_copy(function: FunctionType, hooks: object) -> FunctionType | None:
    """It shares the globals of `function`, which must be a private copy."""
    old = function.__code__
    code = instrumented(old, old.co_filename)
    if code is None:
        return None
    cells = dict(zip(old.co_freevars, function.__closure__ or (), strict=True))
    closure = tuple(cells[name] for name in code.co_freevars)
    function.__globals__[HOOKS] = hooks
    copy = FunctionType(code, function.__globals__, None, function.__defaults__, closure)
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


def is_instrumented(value: Any) -> bool:
    return isinstance(value, FunctionType) and HOOKS in value.__globals__


class Variables:
    """Those that a region can assign to, in the functions around it."""

    def __init__(self, region: Any) -> None:
        self._cells = region.__closure__ or ()

    def read(self) -> list[Any]:
        return [c.cell_contents if reachability.is_filled(c) else UNBOUND for c in self._cells]

    def write(self, values: Sequence[Any]) -> None:
        for cell, value in zip(self._cells, values, strict=True):
            cell.cell_contents = value
            if value is UNBOUND:
                del cell.cell_contents


class _Instrumenter(ast.NodeTransformer):
    def __init__(self) -> None:
        self._first_parameter = ""

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        parameters = [each.arg for each in source.parameters_of(node)]
        shared = {n for s in _in_scope(node.body) if isinstance(s, ast.Nonlocal) for n in s.names}
        # Regions declare these nonlocal, so they must stay local to this function.
        own = sorted(_assigned(node.body) - shared)
        body = [ast.parse(f"{name}: object").body[0] for name in own]
        is_generator = _contains(node.body, _SUSPENDING)
        outer, self._first_parameter = self._first_parameter, next(iter(parameters), "")
        node.args = self.visit(node.args)
        node.decorator_list = [self._checked(each) for each in node.decorator_list]
        body += self._block(node.body)
        self._first_parameter = outer
        if shared:
            node.body = [ast.Nonlocal(sorted(shared)), ast.Expr(_hook("irreversible")), *body]
        elif is_generator:
            node.body = body
        else:
            call = _hook("region", _load(_REGION), *map(_load, parameters))
            node.body = [_function(_REGION, parameters, body), ast.Return(call)]
        return node

    def visit_Lambda(self, node: ast.Lambda) -> ast.AST:
        node.args = self.visit(node.args)
        node.body = _expression_region(self.visit(node.body))
        return node

    def visit_Nonlocal(self, node: ast.Nonlocal) -> ast.AST:
        return ast.Pass()

    def visit_If(self, node: ast.If | ast.While) -> list[ast.stmt]:
        is_closed, names = _is_closed([node]), _assigned([node])
        node.test = self._test(node.test)
        node.body = self._loop_body(node) if isinstance(node, ast.While) else self._block(node.body)
        node.orelse = self._block(node.orelse)
        return _statement_region([node], names) if is_closed else [node]

    visit_While = visit_If

    def visit_For(self, node: ast.For) -> list[ast.stmt]:
        is_closed, names = _is_closed([node]), _assigned([node])
        node.target, node.iter = self.visit(node.target), self._checked(node.iter)
        node.body, node.orelse = self._loop_body(node), self._block(node.orelse)
        return _statement_region([node], names) if is_closed else [node]

    def visit_AnnAssign(self, node: ast.AnnAssign) -> Any:
        if node.value is None:
            return ast.Pass()
        return self.visit(ast.copy_location(ast.Assign([node.target], node.value), node))

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        unpacks = any(isinstance(target, ast.Tuple | ast.List) for target in node.targets)
        node.value = self._checked(node.value) if unpacks else self.visit(node.value)
        node.targets = [self.visit(target) for target in node.targets]
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> list[ast.stmt]:
        node.target, node.value = self.visit(node.target), self._checked(node.value)
        if not isinstance(node.target, ast.Name):
            return [node]
        return [ast.copy_location(ast.Expr(_hook("writes", _load(node.target.id))), node), node]

    def visit_IfExp(self, node: ast.IfExp) -> ast.AST:
        node.test = self._test(node.test)
        node.body, node.orelse = self.visit(node.body), self.visit(node.orelse)
        return _expression_region(node)

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        self.generic_visit(node)
        return _expression_region(node)

    def visit_ListComp(self, node: Any) -> ast.AST:
        self.generic_visit(node)
        field = "value" if isinstance(node, ast.DictComp) else "elt"
        setattr(node, field, _expression_region(getattr(node, field)))
        return node  # type: ignore[no-any-return]

    visit_GeneratorExp = visit_DictComp = visit_ListComp

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        node.target, node.iter = self.visit(node.target), self._checked(node.iter)
        node.ifs = [self._test(test) for test in node.ifs]
        return node

    def visit_Starred(self, node: ast.Starred | ast.YieldFrom) -> ast.AST:
        is_target = isinstance(getattr(node, "ctx", None), ast.Store)
        node.value = self.visit(node.value) if is_target else self._checked(node.value)
        return node

    visit_YieldFrom = visit_Starred

    def visit_withitem(self, node: ast.withitem) -> ast.AST:
        is_new = isinstance(node.context_expr, ast.Call)
        self.generic_visit(node)
        node.context_expr = (
            node.context_expr if is_new else _hook("irreversible", node.context_expr)
        )
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        if isinstance(node.func, ast.Name) and node.func.id == "super" and not node.args:
            node.args = [_load("__class__"), _load(self._first_parameter)]
            return node
        node.func = ast.copy_location(_hook("callee", self.visit(node.func)), node)
        node.args = [self._checked(argument) for argument in node.args]
        for keyword in node.keywords:
            keyword.value = self._checked(keyword.value)
        return node

    def visit_BinOp(self, node: ast.BinOp | ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        return ast.copy_location(_hook("fresh", node), node)

    visit_UnaryOp = visit_BinOp

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        operands = [node.left, *node.comparators]
        tests_identity = any(isinstance(each, ast.Is | ast.IsNot) for each in node.ops)
        if tests_identity and not _is_none(operands[-1]):
            operands = [ast.copy_location(_hook("identity_of", self.visit(e)), e) for e in operands]
        elif any(isinstance(each, ast.In | ast.NotIn) for each in node.ops):
            operands = [self._checked(each) for each in operands]
        else:
            operands = [self.visit(each) for each in operands]
        node.left, *node.comparators = operands
        return node

    def visit_Match(self, node: ast.Match) -> ast.AST:
        patterns = (each for case in node.cases for each in ast.walk(case.pattern))
        tests_identity = any(isinstance(each, ast.MatchSingleton) for each in patterns)
        is_closed, names = _is_closed([node]), _assigned([node])
        node.subject = self.visit(node.subject)
        if tests_identity:
            node.subject = ast.copy_location(_hook("identity_of", node.subject), node.subject)
        for case in node.cases:
            case.guard, case.body = case.guard and self._test(case.guard), self._block(case.body)
        return _statement_region([node], names) if is_closed else node  # type: ignore[return-value]

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        is_literal = isinstance(node.value, ast.List | ast.Tuple)  # Its few items are paths.
        self.generic_visit(node)
        if not is_literal:
            hook = "readable" if isinstance(node.ctx, ast.Load) else "writable"
            node.value = ast.copy_location(_hook(hook, node.value), node.value)
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.ctx, ast.Load):
            node.value = ast.copy_location(_hook("irreversible", node.value), node.value)
        return node

    def _block(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        module = ast.Module(statements, [])
        self.generic_visit(module)
        return module.body

    def _loop_body(self, loop: ast.For | ast.While) -> list[ast.stmt]:
        is_closed, names = _is_closed(loop.body, may_continue=True), _assigned(loop.body)
        body = self._block(loop.body)
        if not is_closed:
            return body
        once = ast.For(
            ast.Name("__once__", ast.Store()), ast.Tuple([ast.Constant(0)], ast.Load()), body, []
        )
        return _statement_region([ast.copy_location(once, loop)], names)

    def _test(self, node: ast.expr) -> Any:
        """Its comparisons are decided one by one, so that the branches know what each implies."""
        if not isinstance(node, ast.BoolOp):
            return self.visit(node)
        node.values = [self._test(value) for value in node.values]
        return node

    def _checked(self, node: ast.expr) -> Any:
        """For a value that may be consumed or called, and was not made on the spot."""
        is_stored = isinstance(node, ast.Name | ast.Attribute | ast.Subscript | ast.IfExp)
        new = self.visit(node)
        return ast.copy_location(_hook("handed_over", new), node) if is_stored else new


def _without_header(definition: source.Definition) -> source.Definition:
    """The defaults, annotations and decorators have been evaluated already."""
    given = definition.args
    given.defaults, given.kw_defaults = [], [None] * len(given.kwonlyargs)
    for parameter in source.parameters_of(definition):
        parameter.annotation = None
    if isinstance(definition, ast.FunctionDef):
        # Under its own name it would hide the global through which it calls itself.
        definition.name, definition.decorator_list, definition.returns = "__copy__", [], None
    return definition


def _load(name: str) -> ast.Name:
    return ast.Name(name, ast.Load())


def _hook(name: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Attribute(_load(HOOKS), name, ast.Load()), list(arguments), [])


def _is_none(node: ast.expr) -> bool:
    return isinstance(node, ast.Constant) and node.value is None


def _arguments(names: Iterable[str]) -> ast.arguments:
    return ast.arguments([], [ast.arg(name) for name in names], None, [], [], None, [])


def _function(name: str, parameters: Iterable[str], body: list[Any]) -> ast.FunctionDef:
    return ast.FunctionDef(name=name, args=_arguments(parameters), body=body, decorator_list=[])


def _statement_region(body: list[ast.stmt], names: set[str]) -> list[ast.stmt]:
    declarations = [ast.Nonlocal(sorted(names))] if names else []
    new = [
        _function(_REGION, (), [*declarations, *body]),
        ast.Expr(_hook("region", _load(_REGION))),
    ]
    return [ast.copy_location(statement, body[0]) for statement in new]


def _expression_region(node: ast.expr) -> ast.expr:
    if any(isinstance(each, (ast.NamedExpr, *_SUSPENDING)) for each in ast.walk(node)):
        return node
    return ast.copy_location(_hook("region", ast.Lambda(_arguments(()), node)), node)


def _in_scope(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """The nodes and their descendants, without the inside of functions."""
    for node in nodes:
        yield node
        if isinstance(node, ast.comprehension):
            yield from _in_scope([node.iter, *node.ifs])
        elif not isinstance(node, source.Definition):
            yield from _in_scope(ast.iter_child_nodes(node))


def _contains(nodes: Iterable[ast.AST], kinds: tuple[type, ...]) -> bool:
    return any(isinstance(node, kinds) for node in _in_scope(nodes))


def _assigned(nodes: Iterable[ast.AST]) -> set[str]:
    names: set[str | None] = set()
    for node in _in_scope(nodes):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.add(node.id)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name.partition(".")[0])
        elif isinstance(node, ast.FunctionDef | ast.ExceptHandler | ast.MatchAs | ast.MatchStar):
            names.add(node.name)
        elif isinstance(node, ast.MatchMapping):
            names.add(node.rest)
    return {name for name in names if name is not None}


def _is_closed(statements: Sequence[ast.AST], may_continue: bool = False) -> bool:
    """Whether they are left at their end, and in no other way but by an exception."""
    jumps = (ast.Break,) if may_continue else (ast.Break, ast.Continue)

    def jumps_out(node: ast.AST) -> bool:
        is_loop = isinstance(node, ast.For | ast.While)
        inner = getattr(node, "orelse", ()) if is_loop else ast.iter_child_nodes(node)
        return isinstance(node, jumps) or any(map(jumps_out, inner))

    returns = _contains(statements, (ast.Return, *_SUSPENDING))
    return not returns and not any(map(jumps_out, statements))


def site_of(region: Any) -> object:
    """The same for every run of one region of the source."""
    return id(region.__code__)
