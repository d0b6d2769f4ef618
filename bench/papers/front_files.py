"""Reference fronts from a folder, in the forms that jMetal, PlatEMO and the MOEA Framework use."""

import re
from pathlib import Path

import frontwise as fw

_SUFFIXES = (".pf", ".csv", ".dat", ".txt")


def find_fronts(folder: Path) -> dict[str, Path]:
    """A file belongs to the problem whose name, in any case, stands before its first dot."""
    found: dict[str, Path] = {}
    for path in sorted(folder.iterdir()):
        name, *rest = path.name.lower().split(".")
        if path.suffix.lower() not in _SUFFIXES or name not in fw.list_problems():
            continue
        objectives = re.fullmatch(r"(\d+)d", rest[0])  # As in DTLZ2.3D.pf.
        if objectives and int(objectives[1]) != fw.get_problem(name).n_obj:
            continue
        if found.setdefault(name, path) != path:
            raise ValueError(f"Both {found[name]} and {path} are fronts of {name}. Remove one.")
    if not found:
        raise ValueError(f"{folder} has no front. Name each file like ZDT1.pf or DTLZ5.3D.csv.")
    return found
