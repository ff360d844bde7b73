"""The ``mamlab`` command. Each subcommand imports its server late, so that help is instant."""

import argparse
import re
import sys
from collections.abc import Sequence
from importlib.metadata import version
from ipaddress import ip_address
from pathlib import Path
from typing import NoReturn

from mamlab.app.access import MAX_PAGES, Access
from mamlab.app.errors import CommandError
from mamlab.app.paths import lessons_folder
from mamlab.app.ports import LOOPBACK


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in ``argv``, by default the process's own, and return its exit status."""
    arguments = parse(sys.argv[1:] if argv is None else argv)
    try:
        arguments.run(arguments)
    except CommandError as error:
        print(f"mamlab: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Read a command line. With no subcommand, ``serve`` is meant."""
    if not argv or (argv[0].startswith("-") and argv[0] not in ("-h", "--help", "--version")):
        argv = ["serve", *argv]
    return _parser().parse_args(argv)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"mamlab: {message} (see {self.prog} --help)\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="mamlab", description="A teaching lab for matrix-analytic methods.")
    parser.add_argument("--version", action="version", version=f"mamlab {version('mamlab')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    serve = commands.add_parser("serve", help="show the lessons as dashboards (the default)")
    serve.add_argument(
        "folder",
        metavar="DIR",
        nargs="?",
        type=_folder_of_notebooks,
        default=lessons_folder(),
        help="a folder of your own notebooks, to show in place of the lessons",
    )
    _add_server_options(serve, port=8866, default="8866")
    _add_class_options(serve)
    serve.set_defaults(run=_serve)

    lab = commands.add_parser("lab", help="open your own copy of the lessons in JupyterLab")
    lab.add_argument(
        "folder",
        metavar="DIR",
        nargs="?",
        type=_folder,
        default="mamlab-notebooks",
        help="where your copy lives (default: %(default)s); edited notebooks are kept",
    )
    _add_server_options(lab, port=None, default="the first free one from 8888")
    lab.set_defaults(run=_lab)

    solve = commands.add_parser("solve", help="analyse the chain in a file")
    solve.add_argument("file", metavar="FILE", help="JSON, text, CSV, xlsx, npy, npz or mat")
    solve.add_argument("--json", action="store_true", help="print JSON, with every digit")
    solve.add_argument("--kind", choices=["qbd", "mg1", "gim1", "tree"], help="the type of chain")
    solve.add_argument("--first", choices=["down", "up"], help="where the first block leads")
    solve.add_argument(
        "--time", choices=["discrete", "continuous"], help="default: as the blocks show"
    )
    solve.set_defaults(run=_solve)
    return parser


def _add_server_options(parser: argparse.ArgumentParser, port: int | None, default: str) -> None:
    parser.add_argument(
        "--port",
        metavar="N",
        type=_port,
        default=port,
        help=f"the port to listen on, or 0 for any free one (default: {default})",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def _add_class_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("for a class")
    group.add_argument(
        "--ip",
        metavar="ADDRESS",
        type=_ip,
        default=LOOPBACK,
        help="the address to listen on, or 0.0.0.0 for all (default: this machine only)",
    )
    token = group.add_mutually_exclusive_group()
    token.add_argument(
        "--token",
        metavar="TEXT",
        type=_token,
        help="what visitors must give (default: a random one, if other machines can connect)",
    )
    token.add_argument(
        "--no-token", dest="token", action="store_const", const="", help="let anyone in"
    )
    group.add_argument(
        "--max-pages",
        metavar="N",
        type=_count,
        default=MAX_PAGES,
        help="the most pages open at once, each with a kernel (default: %(default)s)",
    )


def _ip(text: str) -> str:
    try:
        return str(ip_address(text))
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not an IP address") from None


def _token(text: str) -> str:
    if not re.fullmatch(r"[\w-]{8,}", text, re.ASCII):
        raise argparse.ArgumentTypeError("a token is 8 or more letters, digits, - or _")
    return text


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 up")
    return int(text)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 65535")
    return int(text)


def _folder(text: str) -> Path:
    folder = Path(text).expanduser()
    if folder.is_file():
        raise argparse.ArgumentTypeError(f"{text} is a file; name a folder")
    return folder


def _folder_of_notebooks(text: str) -> Path:
    folder = _folder(text)
    if not folder.is_dir():
        raise argparse.ArgumentTypeError(f"there is no folder {text}")
    if not any(folder.rglob("*.ipynb")):
        raise argparse.ArgumentTypeError(f"{text} holds no notebook (.ipynb)")
    return folder


def _serve(arguments: argparse.Namespace) -> None:
    from mamlab.app.serve import serve

    access = Access.chosen(arguments.ip, arguments.token, arguments.max_pages)
    serve(arguments.folder, arguments.port, open_browser=not arguments.no_browser, access=access)


def _lab(arguments: argparse.Namespace) -> None:
    from mamlab.app.lab import lab

    lab(arguments.folder, arguments.port, open_browser=not arguments.no_browser)


def _solve(arguments: argparse.Namespace) -> None:
    from mamlab.app.solve import solve

    solve(arguments.file, arguments.kind, arguments.first, arguments.time, as_json=arguments.json)
