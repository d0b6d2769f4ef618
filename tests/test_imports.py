"""The package loads its modules on first use."""

import ast
import subprocess
import sys
from pathlib import Path

import frontwise as fw
import pytest


def printed_by(code):
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


def test_importing_loads_only_the_core():
    code = "import sys, frontwise; print(*(m for m in sys.modules if m.startswith('frontwise.')))"
    assert printed_by(code) == "frontwise._core"


def test_no_public_name_loads_a_heavy_package():
    heavy = {
        "cloudpickle",
        "distributed",
        "matplotlib",
        "moocore",
        "pandas",
        "plotly",
        "scipy",
        "tqdm",
    }
    assert (
        printed_by(f"import sys; from frontwise import *; print({heavy} & set(sys.modules))")
        == "set()"
    )


def test_any_name_may_be_the_first_that_is_used():
    firsts = [*fw._SUBMODULES, *(names[0] for names in fw._NAMES.values())]
    code = f"""
import importlib, sys
for name in {firsts}:
    for module in [m for m in sys.modules if m.startswith("frontwise") and "_core" not in m]:
        del sys.modules[module]
    print(getattr(importlib.import_module("frontwise"), name).__name__.split(".")[-1])
"""
    assert printed_by(code).split() == firsts


def test_type_checkers_see_the_same_names():
    nodes = ast.walk(ast.parse(Path(fw.__file__).read_text()))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    declared = {
        alias.asname: node.module for node in imports for alias in node.names if alias.asname
    }
    homes = {name: f"frontwise.{module}" for name, module in fw._HOMES.items()}
    assert declared == homes | dict.fromkeys(fw._SUBMODULES, "frontwise")


def test_it_behaves_as_an_ordinary_module():
    assert set(fw.__all__) == {name for name in dir(fw) if name[0] != "_"} - {"pymoo"}
    with pytest.raises(AttributeError, match="module 'frontwise' has no attribute 'slove'"):
        _ = fw.slove
