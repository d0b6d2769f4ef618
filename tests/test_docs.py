"""The code in the README, the manual and the docstrings runs as printed."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import frontwise as fw
import pytest
from frontwise._problems import function
from frontwise._solving import optimizer

ROOT = Path(__file__).parents[1]
PAGES = {
    page.name: "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
}
SCRIPTS = {path.name: path.read_text("utf-8") for path in sorted((ROOT / "examples").glob("*.py"))}
PROGRAMS = {name: code for name, code in (PAGES | SCRIPTS).items() if code}


@pytest.mark.parametrize("name", PROGRAMS)
def test_printed_code_runs_without_a_warning(name, tmp_path, monkeypatch):
    monkeypatch.setenv("MPLBACKEND", "agg")
    (tmp_path / "page.py").write_text(PROGRAMS[name], "utf-8")
    done = subprocess.run([sys.executable, "page.py"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr


@pytest.mark.parametrize("module", [fw.indicators, fw.pareto, function, optimizer])
def test_docstring_examples_hold(module):
    failed, attempted = doctest.testmod(module)
    assert failed == 0 < attempted
