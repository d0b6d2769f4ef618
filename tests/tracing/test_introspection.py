"""What depends on the version of Python, or on where packages are installed."""

import importlib
import math
import os
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import frontwise as fw
import pytest
from frontwise._tracing.introspection.cache_key import cache_key
from frontwise._tracing.introspection.domain_errors import is_outside_domain
from frontwise._tracing.introspection.reachability import reachable

LOCK = threading.Lock()  # It cannot be inspected, and no model here uses it.


@pytest.mark.parametrize(
    "call",
    [
        "math.sqrt(-0.5)",
        "math.log(0.0)",
        "math.log(0)",
        "math.log(-3.0, 2)",
        "math.log10(-1)",
        "math.log1p(-1.0)",
        "math.acos(1.5)",
        "math.acosh(0.5)",
        "math.atanh(1.0)",
        "math.pow(-8.0, 1 / 3)",
        "math.pow(0.0, -1)",
        "math.sin(math.inf)",
        "math.exp(1e3)",
    ],
)
def test_a_domain_error_is_known_however_python_words_it(call):
    with pytest.raises((ValueError, OverflowError)) as caught:
        eval(call, {"math": math})
    assert is_outside_domain(caught.value)
    assert not is_outside_domain(ValueError("expected a positive pressure, got -1"))


def test_annotations_lead_to_nothing():
    class Plant:
        rate: float = 1.0
        guard: type(LOCK)

        def __call__(self, x: type(LOCK)) -> float:
            return self.rate * x

    functions = [Plant()]
    assert cache_key(functions) == cache_key(functions)
    assert not any(each is LOCK for each in reachable(functions).objects)


def test_a_package_in_a_target_folder_is_not_taken_for_the_users(tmp_path, monkeypatch):
    (tmp_path / "vendor").mkdir()
    (tmp_path / "vendor" / "__init__.py").write_text("CACHE = []")
    (tmp_path / "vendor-1.0.dist-info").mkdir()
    (tmp_path / "vendor-1.0.dist-info" / "RECORD").write_text("vendor/__init__.py,,\n")
    (tmp_path / "settings_of_mine.py").write_text("CACHE = []")
    monkeypatch.syspath_prepend(tmp_path)
    theirs, mine = map(importlib.import_module, ("vendor", "settings_of_mine"))
    try:
        found = set(map(id, reachable([lambda: (theirs, mine)]).objects))
    finally:
        del sys.modules["vendor"], sys.modules["settings_of_mine"]
    assert id(mine.CACHE) in found
    assert id(theirs.CACHE) not in found


def test_this_package_in_a_target_folder_is_not_taken_for_the_users(tmp_path):
    for folder in fw.__path__:
        shutil.copytree(folder, tmp_path / "frontwise", dirs_exist_ok=True)
    shutil.copy(fw._core.__file__, tmp_path / "frontwise")
    code = """
import frontwise as fw
from frontwise._tracing.introspection.reachability import reachable
def function(x):
    return [x[0] * len(fw.__name__)]
assert fw.Problem(function, [(0, 1)], compile=True).compiled
print(len(reachable([function]).objects), fw.__file__)
"""
    environment = {**os.environ, "PYTHONPATH": str(tmp_path)}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    count, file = printed.strip().split(maxsplit=1)
    if Path(file).parents[1] != tmp_path:
        pytest.skip("an editable install takes precedence over the path")
    assert int(count) < 10
