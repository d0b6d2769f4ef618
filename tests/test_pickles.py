"""What users pickled with release 0.1.0 still loads and works."""

import os
import subprocess
import sys

import pytest
from frontwise._support.former_names import FORMER_NAMES
from pickle_samples import FOLDER, SAMPLES


def run(code):
    """In a fresh interpreter, as a pickle may be the first thing that imports the package."""
    code = f"import sys; sys.path.append({str(FOLDER.parents[1])!r})\n{code}"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize("name", SAMPLES)
def test_a_released_pickle_works_as_it_did(name):
    if name == "model" and os.name == "nt":
        pytest.skip("It holds a PosixPath.")
    run(f"""
import pickle
with open({str(FOLDER / f"{name}.pickle")!r}, "rb") as file:
    value, expected = pickle.load(file)
import pickle_samples
pickle_samples.check({name!r}, value, expected)
""")


def test_every_sample_is_used():
    assert {file.stem for file in FOLDER.iterdir()} == set(SAMPLES)


def test_each_former_name_leads_to_the_current_one():
    """This fails for a module that still exists and does not call `answer_for`."""
    wrong = run(f"""
import importlib
def find(path):
    module, _, name = path.rpartition(".")
    return getattr(importlib.import_module("frontwise." + module), name)
print(*(former for former, now in {FORMER_NAMES}.items() if find(former) is not find(now)))
""")
    assert wrong == []


def test_a_class_can_be_renamed_within_its_module():
    assert run("""
import pickle
from frontwise._support import former_names
import frontwise._support.warnings
former_names.FORMER_NAMES["_support.warnings.Old"] = "_support.warnings.SearchWarning"
former_names.answer_for("frontwise._support.warnings")
print(pickle.loads(b"cfrontwise._support.warnings\\nOld\\n.").__name__)
""") == ["SearchWarning"]


def test_other_names_are_missing_as_usual():
    with pytest.raises(ModuleNotFoundError, match="_regis'"):
        import frontwise._regis  # noqa: F401
    with pytest.raises(ImportError, match="read_problem"):
        from frontwise._registry import read_problem  # noqa: F401
