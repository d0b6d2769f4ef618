"""The `frontwise` command."""

import argparse
import contextlib
import sys
import traceback
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

import frontwise
from frontwise._cli import compare, listing, report, score, solve
from frontwise._cli.output import Output, remark
from frontwise._problems.notes import ApiNote
from frontwise._result.storage.errors import CheckpointWarning
from frontwise._support import checks
from frontwise._support.extras import MissingExtraError
from frontwise._support.warnings import PACKAGE_DIRECTORY, SearchWarning
from frontwise._tracing.introspection.origins import is_library

_COMMANDS: dict[str, Any] = {
    "solve": solve,
    "report": report,
    "score": score,
    "compare": compare,
    "list": listing,
}
_ERROR, _INTERRUPTED = 2, 130
_EXIT_CODES = "exit codes: 0 done, 1 no feasible point, 2 an error, 130 stopped by Ctrl-C"


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    if not (sys.argv[1:] if argv is None else argv):
        parser.exit(_ERROR, parser.format_help())
    arguments = parser.parse_args(argv)
    output = Output(sys.stdout, arguments.json)
    # What a model prints must not end up in the JSON.
    prints = contextlib.redirect_stdout(sys.stderr if arguments.json else sys.stdout)
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        warnings.simplefilter("ignore", SearchWarning)  # The summary says the same.
        warnings.simplefilter("default", CheckpointWarning)
        with contextlib.closing(output), prints:
            try:
                return int(arguments.run(arguments, output))
            except KeyboardInterrupt:
                return _INTERRUPTED
            except Exception as error:
                _show_error(error)
                output.say(error=str(error) or type(error).__name__)
                return _ERROR


class _Parser(argparse.ArgumentParser):
    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        parsed, unknown = super().parse_known_args(args, namespace)
        for word in unknown:
            hint = checks.suggestion(word.partition("=")[0], self._option_string_actions)
            self.error(f"unknown argument {word}. {hint}")
        return parsed, unknown

    def error(self, message: str) -> NoReturn:
        sentence = message if message.endswith(("?", ".")) else f"{message}."
        self.exit(_ERROR, f"error: {sentence} See `{self.prog} --help`.\n")


def _parser() -> argparse.ArgumentParser:
    # Abbreviations are off: one that works today could become ambiguous with a new option.
    style: Any = {"allow_abbrev": False, "formatter_class": argparse.RawDescriptionHelpFormatter}
    parser = _Parser(
        prog="frontwise",
        description="Find the Pareto front of a process model, and choose a point on it.",
        epilog=f"{_examples(solve.EXAMPLES[:1])}\n\n`frontwise COMMAND --help` explains a command.",
        **style,
    )
    parser.add_argument("--version", action="version", version=frontwise.__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND", title="commands")
    for name, module in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=f"{module.SUMMARY[0].upper()}{module.SUMMARY[1:]}.",
            epilog=f"{_examples(module.EXAMPLES)}\n\n{_EXIT_CODES}",
            **style,
        )
        command.set_defaults(run=module.run)
        module.add_arguments(command)
        command.add_argument("--json", action="store_true", help="print one JSON document instead")
        if module in (solve, compare):
            meaning = "show a bar on stderr (default: on a terminal, after a second)"
            command.add_argument("--progress", action=argparse.BooleanOptionalAction, help=meaning)
    return parser


def _examples(commands: Sequence[str]) -> str:
    return "\n".join(["examples:", *(f"  frontwise {command}" for command in commands)])


def _show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    remark(f"warning: {message}")


def _show_error(error: Exception) -> None:
    """A traceback helps only where it leads into the user's own code."""
    frames = [
        (frame, line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        # A dataclass's generated methods have no file.
        if not frame.f_code.co_filename.startswith((PACKAGE_DIRECTORY, "<string>"))
        and not is_library(frame.f_globals.get("__name__"))
    ]
    notes = getattr(error, "__notes__", ())
    error.__notes__ = [note for note in notes if not isinstance(note, ApiNote)]
    if frames or not isinstance(error, ValueError | TypeError | OSError | MissingExtraError):
        lines = traceback.StackSummary.extract(iter(frames)).format()
        remark("".join(lines + traceback.format_exception_only(error)).rstrip("\n"))
    elif isinstance(error, OSError) and error.filename and error.strerror:
        remark(f"error: {error.filename}: {error.strerror}.")
    else:
        remark(" ".join([f"error: {error}".rstrip(), *error.__notes__]))
