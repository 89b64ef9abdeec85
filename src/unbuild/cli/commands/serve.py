"""Plan in a local web page: drop in a workbook, solve, edit lots, and download the result."""

import sys
import webbrowser
from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.cli import extras, outputs
from unbuild.report.console import console, say
from unbuild.solvers.methods import checked, whole


def add(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8642, help="0 takes any that is free (default 8642)")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: this machine only)")
    parser.add_argument("--open", action="store_true", help="open the page in a browser")
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep desks, what-ifs and past weeks there, and go on from them"
    )


def run(args: Namespace) -> int:
    port = checked(vars(args), whole("port", 0, 65535))["port"]
    try:
        from unbuild.web.server import Server
    except ModuleNotFoundError as error:
        if error.name not in ("starlette", "uvicorn", "filelock"):
            raise
        raise extras.missing("serve", "web", "starlette uvicorn filelock") from None
    server = Server(args.host, port, args.keep)
    outputs.warn(server.desks.unreadable)
    if not server.is_private:
        outputs.warn(["the page has no login, so anybody who can reach this address can use it."])
    say(console(), f"unbuild is at {server.address} (Ctrl-C stops it)")
    if args.keep is None:
        say(console(), "Work on the page is lost when this stops, unless it is downloaded. --keep FOLDER keeps it.")
    sys.stdout.flush()
    if args.open:
        webbrowser.open(server.address)
    server.run()
    return 0
