"""The entry point: chooses the command, and turns failures into messages and exit codes."""

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence

from irs_dash.cli import serve, solve, sweep
from irs_dash.version import __version__

FAILED, BAD_INPUT, INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A legacy code page has no Greek letters, which is no reason to lose a result.
        sys.stdout.reconfigure(errors="replace")
    # argparse takes "-90:-80:5" and "-1e2" for flags. After a space they are values, which we strip.
    words = [
        re.sub(r"^-(?=\.?\d)", " -", word) for word in (sys.argv[1:] if arguments is None else arguments)
    ]
    commands = {"solve": solve, "sweep": sweep, "serve": serve}
    name = words.pop(0) if words and words[0] in commands else ""
    command = commands.get(name, serve)
    parser = argparse.ArgumentParser(
        prog=f"irs-dash {name}".strip(), description=command.__doc__, allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"irs-dash {__version__}")
    command.declare(parser)
    try:
        status: int = command.run(parser.parse_args(words))
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader, such as head, has seen enough. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except (ValueError, OSError) as error:
        print(f"irs-dash: error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, ValueError) else FAILED
    except KeyboardInterrupt:
        print("irs-dash: interrupted.", file=sys.stderr)
        return INTERRUPTED
    return status
