"""`frontwise list`"""

import argparse
import string

from frontwise._algorithms import algorithm_summaries
from frontwise._cli.output import Output
from frontwise._problems.benchmarks import BENCHMARKS
from frontwise._problems.registry import description, list_problems

SUMMARY = "show the built-in problems and the algorithms"
EXAMPLES = ("list", "list lysine")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="PROBLEM", help="describe this one in full")


def run(arguments: argparse.Namespace, output: Output) -> int:
    if arguments.name is not None:
        text = description(arguments.name)
        output.say(text, problem=arguments.name, description=text)
        return 0
    names = list_problems()
    names.sort(key=lambda name: (name in BENCHMARKS, name.rstrip(string.digits), len(name)))
    problems = {name: description(name).partition("\n")[0] for name in names}
    algorithms = algorithm_summaries()
    output.say("Problems (`frontwise list PROBLEM` describes one):")
    output.say(_aligned(problems), problems=problems)
    output.say(f"\nAlgorithms:\n{_aligned(algorithms)}", algorithms=algorithms)
    return 0


def _aligned(summaries: dict[str, str]) -> str:
    width = max(map(len, summaries))
    return "\n".join(f"  {name:<{width}}  {summary}" for name, summary in summaries.items())
