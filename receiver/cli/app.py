"""Puts the subcommands together, and turns each way of failing into one line and an exit status."""

import os
import signal
import sys
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from receiver.cli.common import tell
from receiver.errors import InputError
from receiver.signals import ending_signals

# Each is a module of this package with a function of the same name.
COMMANDS = (
    *("demo", "info", "play", "render", "trace", "check", "fix"),
    *("compare", "listen", "panel", "chart", "rules", "ports"),
)
_CLOSED_PIPE = 141  # as a shell reports SIGPIPE


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"synth-receiver {version('synth-receiver')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """A virtual MIDI instrument that follows a real one's implementation chart, makes sound, and says why.

    Start with: synthrx demo
    """


def build(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,  # plain help starts in half the time
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for name in names:
        app.command(name)(getattr(import_module(f"receiver.cli.{name}"), name))
    return app


def _terminate(number: int, _frame: object) -> NoReturn:
    raise SystemExit(128 + number)  # unwinds, so that drafts are removed and memory is saved


def run() -> None:
    endings = ending_signals()
    for number in endings:
        signal.signal(number, _terminate)
    chosen = tuple(name for name in COMMANDS if sys.argv[1:2] == [name])
    try:
        try:
            build(chosen or COMMANDS)(prog_name="synthrx")
        finally:
            for number in endings:  # nothing is left to unwind
                signal.signal(number, signal.SIG_DFL)
            sys.stdout.flush()
    except SystemExit as ending:  # Typer answers a closed pipe with status 1, which here means findings
        sys.exit(_CLOSED_PIPE if isinstance(ending.__context__, BrokenPipeError) else ending.code)
    except InputError as error:
        _fail(str(error))
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again at exit
        if isinstance(error, BrokenPipeError):
            sys.exit(_CLOSED_PIPE)
        _fail(f"{error.filename or 'output'}: {error.strerror or error}")
    except KeyboardInterrupt:
        sys.exit(130)


def _fail(message: str) -> NoReturn:
    tell(f"synthrx: {message}")
    sys.exit(2)
