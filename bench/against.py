"""Times frontwise's side of every comparison beside another checkout's, row by row and in turns.

python bench/against.py OTHER/.venv/bin/python OTHER [TABLE ...]
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

SHORTEST_TURN = 0.05  # Seconds. Quicker work is repeated, and its least time counts.
SEED = 1


def cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def serve() -> None:
    """Runs in the other checkout too, so it uses nothing but the list of races there."""
    sys.path[0] = str(Path("bench").absolute())
    from races import SECTIONS

    races: dict[str, Any] = {}
    name, run = None, None
    for line in sys.stdin:
        kind, wanted = json.loads(line)
        if kind == "list":
            found = SECTIONS[wanted].races() if wanted in SECTIONS else ()
            races = {f"{race.work} ({race.rival})": race for race in found}
            print(json.dumps(list(races)), flush=True)
            continue
        if wanted != name:
            name, run = wanted, races[wanted].ours()
        times: list[float] = []
        while run is not None and sum(times) < SHORTEST_TURN:
            start = cpu_seconds()
            run(SEED)
            times.append(cpu_seconds() - start)
        print(json.dumps(min(times)), flush=True)


class Side:
    def __init__(self, python: str, checkout: Path, environment: dict[str, str]) -> None:
        command = [python, __file__, "--serve"]
        threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        self.process = subprocess.Popen(command, cwd=checkout, env=environment | threads, **pipes)

    def ask(self, kind: str, name: str) -> Any:
        print(json.dumps([kind, name]), file=self.process.stdin, flush=True)
        answer = self.process.stdout.readline()
        if not answer:
            sys.exit(f"error: {self.process.args[0]} has failed at {name}.")
        return json.loads(answer)


def rows(here: Side, there: Side, table: str, rounds: int) -> Iterator[str]:
    theirs = there.ask("list", table)
    for name in (each for each in here.ask("list", table) if each in theirs):
        times = [(there.ask("time", name), here.ask("time", name)) for _ in range(rounds)]
        before, now = map(min, zip(*times, strict=True))
        yield f"| {table} | {name} | {1e3 * before:.4g} | {1e3 * now:.4g} | {now / before:.3f} |"


def main() -> None:
    from races import SECTIONS

    parser = argparse.ArgumentParser(prog="python bench/against.py", description=__doc__)
    parser.add_argument("python", help="an interpreter that has the other frontwise and the peers")
    parser.add_argument("checkout", type=Path, help="the other frontwise's source")
    parser.add_argument("tables", nargs="*", metavar="TABLE", help="by default all")
    parser.add_argument("--rounds", type=int, default=7, metavar="N", help="by default 7")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(SECTIONS):
        parser.error(f"there is no table {unknown.pop()}; choose from {', '.join(SECTIONS)}")
    here = Side(sys.executable, Path(__file__).absolute().parents[1], dict(os.environ))
    their_environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    there = Side(str(Path(arguments.python).absolute()), arguments.checkout, their_environment)
    print("| Table | Row | There, CPU ms | Here, CPU ms | Ratio |\n|---|---|---|---|---|")
    for table in arguments.tables or SECTIONS:
        for row in rows(here, there, table, arguments.rounds):
            print(row, flush=True)


if __name__ == "__main__":
    serve() if sys.argv[1:] == ["--serve"] else main()
