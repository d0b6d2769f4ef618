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
MANUAL = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PAGES = {
    page.name: "\n".join(re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    for page in MANUAL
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


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", MANUAL, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors_of(target), f"{file}#{anchor}"


def test_the_readme_lists_every_page_and_the_reference_every_name():
    readme = MANUAL[0].read_text("utf-8").partition("## Manual")[2]
    assert [page.name for page in MANUAL[1:] if f"(docs/{page.name})" not in readme] == []
    listed = re.findall(r"`(\w+)", (ROOT / "docs" / "reference.md").read_text("utf-8"))
    assert set(fw.__all__) - set(listed) == set()
