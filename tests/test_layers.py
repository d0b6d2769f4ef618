"""Both languages keep to the layers in docs/development.md."""

from pathlib import Path

import frontwise as fw
import pytest
from layers import CppTree, PythonTree, cycles, table

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "development.md").read_text("utf-8")
PYTHON_ROWS, CPP_ROWS = table(PAGE, "In `python/frontwise`"), table(PAGE, "In `cpp`")
PYTHON_RULES = ("upward_imports", "cycles", "hidden_imports", "private_uses", "stray_introspection")
CPP_RULES = ("upward_includes", "cycles", "stray_python", "stray_vector_types")


def sources(folder, pattern):
    files = sorted(folder.rglob(pattern))
    assert files
    return {file.relative_to(folder).as_posix(): file.read_text("utf-8") for file in files}


@pytest.fixture(scope="module")
def python():
    return PythonTree(sources(Path(fw.__file__).parent, "*.py"), PYTHON_ROWS)


@pytest.fixture(scope="module")
def cpp():
    return CppTree(sources(ROOT / "cpp", "*.[ch]pp"), CPP_ROWS)


@pytest.mark.parametrize("rule", PYTHON_RULES)
def test_python_keeps_the_rule(python, rule):
    offences = list(getattr(python, rule)())
    assert not offences, "\n".join(offences)


@pytest.mark.parametrize("rule", CPP_RULES)
def test_cpp_keeps_the_rule(cpp, rule):
    offences = list(getattr(cpp, rule)())
    assert not offences, "\n".join(offences)


def test_the_tables_name_what_exists_and_have_no_cycle(python, cpp):
    assert set(python.depth) <= {Path(file).parts[0].removesuffix(".py") for file in python.modules}
    named = {*cpp.below, *(name for below in cpp.below.values() for name in below)}
    assert [name for name in named if not (ROOT / "cpp" / name).exists()] == []
    assert list(cycles(cpp.below)) == []


SOUND_PYTHON = {
    "__init__.py": "from frontwise._solving.solve import solve",
    "_solving/solve.py": "from frontwise._result.result import Result",
    "_result/result.py": "from frontwise._support import checks",
    "_report/page.py": "import frontwise as fw\nfw.solve()",
    "_support/checks.py": "def _hidden(): ...",
    "_support/files.py": "from . import checks",
    "indicators.py": "",
}


@pytest.mark.parametrize(
    ("file", "code", "broken"),
    [
        ("_problems/a.py", "from frontwise._support.checks import show", None),
        ("_problems/a.py", "from frontwise._solving.solve import solve", "upward_imports"),
        ("_problems/a.py", "def f():\n from frontwise._solving import solve", "upward_imports"),
        ("_problems/a.py", "if TYPE_CHECKING: import frontwise._solving.solve", "upward_imports"),
        ("_problems/a.py", "from .._solving import solve", "upward_imports"),
        ("_problems/a.py", "from frontwise import solve", "upward_imports"),
        ("_problems/a.py", "import frontwise as fw\nfw.solve()", "upward_imports"),
        ("_problems/a.py", "import_module('frontwise._solving.solve')", "upward_imports"),
        ("_problems/a.py", "import_module('.._solving.solve', __package__)", "upward_imports"),
        ("_tracing/a.py", "import frontwise.indicators", "upward_imports"),
        ("_unlisted/a.py", "", "upward_imports"),
        ("_result/result.py", "def report():\n from frontwise._report import page", None),
        ("_result/a.py", "def report():\n from frontwise._report import page", "upward_imports"),
        ("_support/checks.py", "def f():\n from frontwise._support import files", "cycles"),
        ("_problems/a.py", "import_module(f'frontwise.{name}')", "hidden_imports"),
        ("_problems/a.py", "import frontwise\ngetattr(frontwise, name)", "hidden_imports"),
        ("_problems/a.py", "from frontwise._support.checks import _hidden", "private_uses"),
        ("_problems/a.py", "problem._cache", "private_uses"),
        ("_problems/a.py", "self.problem._cache = 1", "private_uses"),
        ("_problems/a.py", "getattr(problem, '_cache', None)", "private_uses"),
        ("_problems/a.py", "self._cache = other._cache, super()._base, sys._getframe()", None),
        ("_tracing/a.py", "import dis", "stray_introspection"),
        ("_tracing/a.py", "from types import CodeType", "stray_introspection"),
        ("_tracing/a.py", "sys._getframe()", "stray_introspection"),
        ("_tracing/a.py", "getattr(f, '__closure__')", "stray_introspection"),
        ("_tracing/introspection/a.py", "import dis\nf.__code__", None),
    ],
)
def test_each_python_rule_notices_its_offence(file, code, broken):
    tree = PythonTree(SOUND_PYTHON | {file: code}, PYTHON_ROWS)
    found = [rule for rule in PYTHON_RULES if list(getattr(tree, rule)())]
    assert found == ([broken] if broken else [])


SOUND_CPP = {
    "common/matrix.hpp": "",
    "simd/lanes.hpp": "#include <xsimd/xsimd.hpp>",
    "kernels/kernels.cpp": '#include "simd/lanes.hpp"',
    "ocp/ocp.hpp": '#include "common/matrix.hpp"',
    "ocp/layout.hpp": '#include "ocp/ocp.hpp"',
    "pareto/ordered_front.hpp": "",
    "front/refinement.hpp": "",
    "search/core/algorithm.hpp": "",
}


@pytest.mark.parametrize(
    ("file", "header", "broken"),
    [
        ("bindings/a.cpp", '"common/matrix.hpp"', None),
        ("ode/a.hpp", '"ocp/ocp.hpp"', "upward_includes"),
        ("ode/a.hpp", '"../ocp/ocp.hpp"', "upward_includes"),
        ("ode/a.hpp", "<ocp/ocp.hpp>", "upward_includes"),
        ("nlp/a.cpp", '"pareto/ordered_front.hpp"', "upward_includes"),
        ("nlp/a.cpp", '"front/refinement.hpp"', "upward_includes"),
        ("nlp/a.cpp", '"search/core/algorithm.hpp"', "upward_includes"),
        ("unlisted/a.cpp", "<vector>", "upward_includes"),
        ("ocp/ocp.hpp", '"ocp/layout.hpp"', "cycles"),
        ("ocp/ocp.hpp", '"layout.hpp"', "cycles"),
        ("bindings/a.cpp", "<pybind11/stl.h>", None),
        ("ocp/a.cpp", "<pybind11/stl.h>", "stray_python"),
        ("kernels/dispatch.cpp", "<xsimd/config/xsimd_cpuid.hpp>", None),
        ("ocp/a.cpp", '"simd/lanes.hpp"', "stray_vector_types"),
    ],
)
def test_each_cpp_rule_notices_its_offence(file, header, broken):
    tree = CppTree(SOUND_CPP | {file: f"#include {header}"}, CPP_ROWS)
    found = [rule for rule in CPP_RULES if list(getattr(tree, rule)())]
    assert found == ([broken] if broken else [])
