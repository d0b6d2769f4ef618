"""Times frontwise and its peers in turns: python bench/speed.py"""

import argparse
import os
import sys
from pathlib import Path

# Before NumPy loads, so that no side gets threads of its linear algebra.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

from papers.page import replace_in_page
from races import SECTIONS, tables
from races.race import Outcome, hold

HINT = 'The peers come with: pip install ".[bench]"'
CHARTED = {
    "ipopt": "A front of 100 points",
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
    add(
        "--only", nargs="+", default=[], metavar="WORD", help="only the rows that have one of these"
    )
    add("--page", type=Path, metavar="FILE", help="replace these tables in it, and draw speed.png")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - set(SECTIONS):
        parser.error(f"there is no table {unknown.pop()}; choose from {', '.join(SECTIONS)}")
    if arguments.rounds < 1:
        parser.error(f"--rounds must be at least 1; got {arguments.rounds}")
    if arguments.page is not None and arguments.only:
        parser.error("--page needs whole tables, so it cannot be used with --only")
    if arguments.page is not None and not arguments.page.is_file():
        parser.error(f"there is no page {arguments.page}")
    return arguments


def run_section(name: str, rounds: int, only: list[str]) -> tuple[str, list[Outcome]]:
    """Prints each row as it comes. A row whose peer is not installed is left out."""
    section, outcomes = SECTIONS[name], []
    print(f"## {name}\n\n{tables.heading(section)}", end="", flush=True)
    for race in section.races():
        if only and not any(word in race.work for word in only):
            continue
        try:
            outcomes.append(hold(race, rounds, section))
        except ImportError as error:
            print(f"warning: no {race.work} beside {race.rival}: {error}. {HINT}", file=sys.stderr)
        else:
            print(tables.row(outcomes[-1]), end="", flush=True)
    means = tables.means(section, outcomes)
    print(means, flush=True)
    return tables.heading(section) + "".join(map(tables.row, outcomes)) + means, outcomes


def main() -> None:
    arguments = parse_arguments()
    page, machine, all_hold = arguments.page, tables.machine(arguments.rounds), True
    print(machine, flush=True)
    for name in arguments.tables or SECTIONS:
        text, outcomes = run_section(name, arguments.rounds, arguments.only)
        all_hold &= all(outcome.verdict.holds for outcome in outcomes)
        if page is not None and outcomes:
            replace_in_page(page, name, text)
    if page is not None:
        from races import chart  # Nothing else needs Matplotlib.

        replace_in_page(page, "machine", machine)
        chart.draw(page, CHARTED, page.with_name("speed.png"))
    if not all_hold:
        sys.exit("error: some results are not good enough for their times to count.")


if __name__ == "__main__":
    try:
        main()
    except ImportError as error:
        sys.exit(f"error: {error}. {HINT}")
