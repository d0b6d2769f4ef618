"""Collects each benchmark's figures and prints them at the end. No benchmark asserts a time."""

from collections.abc import Callable

import pytest

_LINES = pytest.StashKey[list[str]]()


@pytest.fixture
def report(request: pytest.FixtureRequest) -> Callable[[str], None]:
    return request.config.stash.setdefault(_LINES, []).append


@pytest.hookimpl(trylast=True)  # Below the table of pytest-benchmark.
def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    terminalreporter.section("figures")
    for line in terminalreporter.config.stash.get(_LINES, []):
        terminalreporter.line(line)
