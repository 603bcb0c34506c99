"""The `relproof` command. Each command is a thin shell over a Python function, and imports it only when run."""

import os
import sys

from relproof._errors import RelproofError

__all__ = ["main"]


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: 0 if all is well, 1 if a check found something, 2 for bad usage or input."""
    from relproof.cli._app import app

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console without Greek letters must not end the run
            stream.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="relproof")
    except RelproofError as error:
        print(f"relproof: {error}", file=sys.stderr)
        sys.exit(2)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
