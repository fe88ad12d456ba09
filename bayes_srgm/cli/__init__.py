"""The command line. Its modules import little until a command runs, so that help is quick."""

import sys
import warnings

import typer

from bayes_srgm import __version__
from bayes_srgm.cli import commands, report_command
from bayes_srgm.cli.option_groups import with_groups
from bayes_srgm.errors import InputError, TrustWarning

app = typer.Typer(
    help="When to stop testing, and what the release could cost.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    report_command.report,
    commands.inspect,
    commands.fit,
    commands.compare,
    commands.backtest,
    commands.models,
):
    app.command()(with_groups(command))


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
    """Run a command. Bad input exits with 2, a closed gate with 1 and Ctrl-C with 130."""
    # Commands print the warnings themselves, once each and without Python's file names.
    warnings.simplefilter("ignore", TrustWarning)
    try:
        app(prog_name="bayes-srgm")
    except InputError as error:
        from bayes_srgm.text.escaping import harmless
        from bayes_srgm.text.flags import as_flags

        print(f"Error: {as_flags(harmless(error))}", file=sys.stderr)
        sys.exit(2)
