"""Times frontwise and its peers in turns: python bench/speed.py"""

import argparse
import os
import sys
from pathlib import Path

# Before NumPy loads, so that no side gets threads of its linear algebra.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from papers.page import replace_in_page
from races import SECTIONS, chart, tables
from races.race import hold

CHARTED = {
    "casadi": "A front of 100 points",
    "nsga2": "NSGA-II, 250 generations",
    "algorithms": "The papers' algorithms",
    "simulation": "Simulating 200 candidates",
    "stiff": "Simulating 50 stiff candidates",
    "rank": "Non-dominated sorting",
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python bench/speed.py", description=__doc__)
    add = parser.add_argument
    add("tables", nargs="*", metavar="TABLE", help=f"by default all: {', '.join(SECTIONS)}")
    add("--rounds", type=int, default=5, metavar="N", help="turns of each side; by default 5")
    add("--page", type=Path, metavar="FILE", help="replace its tables, and speed.png beside it")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(SECTIONS):
        parser.error(f"there is no table {unknown.pop()}; choose from {', '.join(SECTIONS)}")
    if arguments.rounds < 1:
        parser.error(f"--rounds must be at least 1; got {arguments.rounds}")
    if arguments.page is not None and arguments.tables:
        parser.error("--page needs all the tables, so that its figures come from one run")
    if arguments.page is not None and not arguments.page.is_file():
        parser.error(f"there is no page {arguments.page}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    texts, outcomes = {"machine": tables.machine(arguments.rounds)}, {}
    print(texts["machine"], flush=True)
    for name in arguments.tables or SECTIONS:
        section = SECTIONS[name]
        outcomes[name] = [hold(race, arguments.rounds, section.is_cost) for race in section.races()]
        texts[name] = tables.table(section, outcomes[name])
        print(f"## {name}\n\n{texts[name]}", flush=True)
    if arguments.page is not None:
        for name, text in texts.items():
            replace_in_page(arguments.page, name, text)
        groups = {title: outcomes[name] for name, title in CHARTED.items()}
        chart.draw(groups, arguments.page.with_name("speed.png"))
    if not all(each.verdict.holds for section in outcomes.values() for each in section):
        sys.exit("error: some results are not good enough for their times to count.")


if __name__ == "__main__":
    try:
        main()
    except ImportError as error:
        sys.exit(f'error: {error}. The peers come with: pip install ".[bench]"')
