import os
import sys
from pathlib import Path

import pytest
from frontwise._cli import main

MODEL = """
import frontwise as fw
calls = []

def fragile(x):
    calls.append(x)
    if len(calls) > 150:
        raise RuntimeError('solver diverged')
    return [x[0], 1 - x[0]]

problem = fw.Problem(lambda x: [x[0], 1 - x[0]], {"share": (0, 1)}, names=["a", "b"])
failing = fw.Problem(fragile, [(0, 1)])
infeasible = fw.Problem(sum, [(0, 1)], constraints=lambda x: 1)

def make():
    return problem

if __name__ == "__main__":
    raise SystemExit("this must not run")
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    Path("model.py").write_text(MODEL)

    def run(command):
        try:
            status = main(command.split())
        except SystemExit as stop:
            status = stop.code
        return status, "".join(capsys.readouterr()).replace(os.sep, "/")

    return run
