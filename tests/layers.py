"""Finds what breaks the layers of docs/development.md, in a tree given as {path: text}."""

import ast
import graphlib
import posixpath
import re
from pathlib import PurePosixPath

# These methods import their worker when they are called, and it imports `Result`.
IMPORTS_UPWARDS = {("_result/result.py", method) for method in ("save", "plot", "report")}
# Their job is to find a module by its name: a public one, or one in a user's pickle.
IMPORTS_BY_NAME = ("__init__.py", "_support/former_names.py")
THIRD_PARTY_NAMES = {
    *("_getframe", "_asdict", "_fields", "_replace", "_max_workers"),  # The standard library's.
    "_implementation",  # NumPy's, of a function that it dispatches.
    *("_kind", "_spline"),  # SciPy's, of an interp1d, which shows them in no other way.
    "_evaluate",  # pymoo's hook, which users override.
}
INTROSPECTION = re.compile(
    r"dis|opcode|gc|ctypes|_getframe|currentframe|walk_stack|walk_tb|settrace|setprofile"
    r"|__(code|closure|globals|builtins|defaults|kwdefaults)__|(Code|Cell|Frame)Type|cell_contents"
    r"|co_[a-z]+|(tb|gi)_frame|f_(back|builtins|code|globals|lasti|lineno|locals)"
)
KERNELS = "kernels/kernels.cpp"


def table(page, heading):
    """For each row of the table that starts with `heading`, the names quoted in each cell."""
    rows = page.partition(f"| {heading} |")[2].partition("\n\n")[0].splitlines()[2:]
    return [[re.findall(r"`([^`]+)`", cell) for cell in row.split("|")[1:-1]] for row in rows]


def reachable(graph, start):
    found, waiting = set(), [start]
    while waiting:
        new = set(graph.get(waiting.pop(), ())) - found
        found |= new
        waiting += new
    return found


def cycles(graph):
    """One cycle of each group of files that depend on each other."""
    graph = {file: sorted(set(used) - {file}) for file, used in sorted(graph.items())}
    while True:
        try:
            return graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            cycle = error.args[1][::-1]
        yield "cycle: " + " -> ".join(cycle)
        graph = {file: used for file, used in graph.items() if file not in cycle}


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


class PythonTree:
    def __init__(self, sources, rows):
        self.modules = {file: ast.parse(text) for file, text in sources.items()}
        self.depth = {name: depth for depth, row in enumerate(rows) for name in row[0]}
        self.public = {
            alias.name: f"{node.module}.{alias.name}"
            for node in ast.walk(self.modules.get("__init__.py", ast.parse("")))
            if isinstance(node, ast.ImportFrom)
            for alias in node.names
        }
        self.imports = {file: list(self._imports(file)) for file in self.modules}

    def upward_imports(self):
        for file, imports in self.imports.items():
            home = self._part(file)
            if home in ("__init__", "__main__"):
                continue
            if home not in self.depth:
                yield f"{file}: {home} is not in the table"
                continue
            for line, target, _ in imports:
                part = self._part(target)
                if part not in (home, "__init__") and self.depth.get(part, -1) <= self.depth[home]:
                    yield f"{file}:{line}: imports {target}, which is not below it"

    def cycles(self):
        graph = {file: [each[1] for each in imports] for file, imports in self.imports.items()}
        return cycles(graph | {"__init__.py": []})  # It imports nothing until a name is used.

    def hidden_imports(self):
        """Those whose target cannot be read from the source."""
        for file in sorted(self.modules.keys() - set(IMPORTS_BY_NAME)):
            nodes, roots = list(ast.walk(self.modules[file])), self._names_of_the_package(file)
            owners = [node.value for node in nodes if isinstance(node, ast.Attribute)]
            for node in nodes:
                if isinstance(node, ast.Name) and node.id in roots and node not in owners:
                    yield f"{file}:{node.lineno}: passes the whole package on"
                name = self._imported_by_call(node)
                is_computed = name is not None and not isinstance(name, ast.Constant)
                if is_computed and re.search("frontwise|__name__|__package__", ast.unparse(node)):
                    yield f"{file}:{node.lineno}: imports a computed name"

    def private_uses(self):
        for file, module in self.modules.items():
            for line, target, name in self.imports[file]:
                if is_private(name) and target != file and name != "_core":
                    yield f"{file}:{line}: imports {name} of {target}"
            allowed = self._defined_in(module) | THIRD_PARTY_NAMES | {"_core"}
            for node, owner, name in self._attributes(module):
                if is_private(name) and name not in allowed and not self._is_self(owner):
                    yield f"{file}:{node.lineno}: uses {ast.unparse(owner)}.{name}"

    def stray_introspection(self):
        for file, module in self.modules.items():
            if not file.startswith("_tracing/") or file.startswith("_tracing/introspection/"):
                continue
            used = [(node.lineno, name) for node, _, name in self._attributes(module)]
            for node in ast.walk(module):
                if isinstance(node, ast.Import | ast.ImportFrom):
                    names = [getattr(node, "module", None) or "", *(a.name for a in node.names)]
                    used += [(node.lineno, name) for name in names]
            for line, name in used:
                if INTROSPECTION.fullmatch(name):
                    yield f"{file}:{line}: uses {name}"

    def _imports(self, file):
        """The line, the file, and the name taken from it, if any."""
        module, roots = self.modules[file], self._names_of_the_package(file)
        excepted = {
            inner
            for node in ast.walk(module)
            if isinstance(node, ast.FunctionDef) and (file, node.name) in IMPORTS_UPWARDS
            for inner in ast.walk(node)
        }
        for node in ast.walk(module):
            for path in [] if node in excepted else self._paths(file, node, roots):
                if path.partition(".")[0] == "frontwise":
                    yield node.lineno, *self._resolve(path)

    def _paths(self, file, node, roots):
        package = ["frontwise", *PurePosixPath(file).parent.parts]
        if isinstance(node, ast.Import):
            return [alias.name for alias in node.names]
        if isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            return [".".join(filter(None, [*base, node.module, a.name])) for a in node.names]
        if isinstance(node, ast.Attribute):
            root, _, rest = ast.unparse(node).partition(".")
            return [f"frontwise.{rest}"] if root in roots else []
        if isinstance(name := self._imported_by_call(node), ast.Constant):
            inner = name.value.lstrip(".")
            level = len(name.value) - len(inner)
            return [".".join([*package[: len(package) + 1 - level], inner]) if level else inner]
        return []

    def _resolve(self, path):
        parts = path.split(".")[1:]
        if parts and parts[0] in self.public:
            parts = self.public[parts[0]].split(".")[1:]
        for end in range(len(parts), 0, -1):
            stem = "/".join(parts[:end])
            for file in (f"{stem}.py", f"{stem}/__init__.py"):
                if file in self.modules:
                    return file, "".join(parts[end : end + 1])
        return "__init__.py", "".join(parts[:1])

    def _names_of_the_package(self, file):
        return {
            alias.asname or "frontwise"
            for node in ast.walk(self.modules[file])
            if isinstance(node, ast.Import)
            for alias in node.names
            if (alias.name if alias.asname else alias.name.partition(".")[0]) == "frontwise"
        }

    def _defined_in(self, module):
        names = set()
        for node in ast.walk(module):
            if isinstance(node, ast.FunctionDef | ast.ClassDef):
                names.add(node.name)
            elif isinstance(getattr(node, "ctx", None), ast.Store):
                if isinstance(node, ast.Name):
                    names.add(node.id)
                elif isinstance(node, ast.Attribute) and self._is_self(node.value):
                    names.add(node.attr)
        return names

    @staticmethod
    def _attributes(module):
        for node in ast.walk(module):
            match node:
                case ast.Attribute(owner, name):
                    yield node, owner, name
                case ast.Call(
                    ast.Name("getattr" | "hasattr" | "setattr" | "delattr"),
                    [owner, ast.Constant(name), *_],
                ):
                    yield node, owner, name

    @staticmethod
    def _imported_by_call(node):
        if isinstance(node, ast.Call) and node.args:
            function = ast.unparse(node.func).rpartition(".")[2]
            return node.args[0] if function in ("import_module", "__import__") else None
        return None

    @staticmethod
    def _is_self(owner):
        return ast.unparse(owner) in ("self", "cls", "super()", "type(self)")

    @staticmethod
    def _part(file):
        return PurePosixPath(file).parts[0].removesuffix(".py")


class CppTree:
    def __init__(self, sources, rows):
        self.below = {folder: row[1] for row in rows for folder in row[0]}
        self.includes = {
            file: [
                self._resolve(file, name, sources)
                for name in re.findall(r'^\s*#\s*include\s*["<]([^">]+)', text, re.MULTILINE)
            ]
            for file, text in sources.items()
        }

    def upward_includes(self):
        for file, included in self.includes.items():
            if (home := self._folder(file)) is None:
                yield f"{file}: its folder is not in the table"
                continue
            allowed = reachable(self.below, home) | {home}
            for name in included:
                if name in self.includes and not {name, self._folder(name)} & allowed:
                    yield f"{file}: includes {name}, which is not below it"

    def cycles(self):
        return cycles(self.includes)

    def stray_python(self):
        for file, included in self.includes.items():
            for name in included:
                if re.match(r"pybind11/|Python\.h", name) and self._folder(file) != "bindings":
                    yield f"{file}: includes {name}"

    def stray_vector_types(self):
        kernels = reachable(self.includes, KERNELS) | {KERNELS}
        for file in sorted(self.includes.keys() - kernels):
            for name in sorted(reachable(self.includes, file)):
                if re.match(r"xsimd/(?!config/)|\w*intrin\.h|arm_neon\.h", name):
                    yield f"{file}: sees {name}"

    def _folder(self, file):
        return next((str(f) for f in PurePosixPath(file).parents if str(f) in self.below), None)

    @staticmethod
    def _resolve(file, name, sources):
        beside = posixpath.normpath(posixpath.join(posixpath.dirname(file), name))
        return beside if beside in sources else name
