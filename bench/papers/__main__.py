"""Reruns the tables of the four papers, beside the published values: python bench/papers"""

import argparse
import sys
from pathlib import Path

import askarirobati2019
import lin2015
import xu2018
import zain2018
from page import replace_in_page
from rerun import Rerun

TABLES = xu2018.TABLES | lin2015.TABLES | zain2018.TABLES | askarirobati2019.TABLES


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python bench/papers", description=__doc__)
    add = parser.add_argument
    add("tables", nargs="*", metavar="TABLE", help=f"or the start of one: {', '.join(TABLES)}")
    add("--seeds", type=int, metavar="N", help="instead of each paper's number of runs")
    add("--fronts", type=Path, metavar="FOLDER", help="other reference fronts, such as ZDT1.pf")
    add("--out", type=Path, default=Path("papers"), metavar="FOLDER", help="keeps the runs")
    add("--page", type=Path, metavar="FILE", help="also replace the tables in this page")
    arguments = parser.parse_args()
    for start in arguments.tables:
        if not any(name.startswith(start) for name in TABLES):
            parser.error(f"there is no table {start}; choose from {', '.join(TABLES)}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    rerun = Rerun(arguments.out, arguments.seeds, arguments.fronts)
    for name, make in TABLES.items():
        if not name.startswith(tuple(arguments.tables) or ""):
            continue
        print(f"## {name}\n", flush=True)
        table = make(rerun)
        print(table, flush=True)
        (arguments.out / f"{name}.md").write_text(table, "utf-8")
        if arguments.page is not None:
            replace_in_page(arguments.page, name, table)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command goes on from the finished runs.")
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")
