"""The command line. Its modules import little until a command runs, so that help is quick."""

import contextlib
import os
import sys
import warnings
from typing import NoReturn

import typer

from bayes_srgm import __version__
from bayes_srgm.cli import commands, redirection, report_command, signals
from bayes_srgm.cli.help_page import Command
from bayes_srgm.cli.option_groups import with_groups
from bayes_srgm.errors import InputError, TrustWarning, explained
from bayes_srgm.studies import memory
from bayes_srgm.text.escaping import harmless
from bayes_srgm.text.flags import as_flags

_BAD_INPUT, _FAILED, _CLOSED_PIPE = 2, 3, 141

app = typer.Typer(
    help="When to stop testing, and what the release could cost.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    report_command.report,
    commands.app,
    commands.inspect,
    commands.fit,
    commands.compare,
    commands.backtest,
    commands.models,
):
    app.command(cls=Command)(with_groups(command))


def _print_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _root(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, help="Print the version."
    ),
) -> None: ...


def main() -> None:
    """Run a command. Only a closed gate exits with 1; docs/reference.md has every code."""
    # Commands print the warnings themselves, once each and without Python's file names.
    warnings.simplefilter("ignore", TrustWarning)
    memory.tune()
    redirection.make_readable()
    try:
        with signals.stopping():
            _run()
    except InputError as error:
        _fail(_BAD_INPUT, as_flags(harmless(error)))
    except Exception as error:
        _fail(_FAILED, explained(error))


def _run() -> None:
    try:
        try:
            app(prog_name="bayes-srgm")
        finally:
            # Output that cannot be written must fail here, and not as Python shuts down.
            if sys.stdout:
                sys.stdout.flush()
    except (SystemExit, BrokenPipeError) as end:
        # Typer and Rich answer a closed pipe with 1, which is the gate's code.
        if not any(isinstance(error, BrokenPipeError) for error in (end, end.__context__)):
            raise
        _discard_output()
        sys.exit(_CLOSED_PIPE)


def _fail(code: int, message: object) -> NoReturn:
    with contextlib.suppress(OSError):
        print(f"Error: {harmless(message)}", file=sys.stderr)
    try:
        sys.stdout.flush()
    except OSError:
        _discard_output()
    sys.exit(code)


def _discard_output() -> None:
    """Python would try to write it again as it shuts down, and then change the exit code."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
