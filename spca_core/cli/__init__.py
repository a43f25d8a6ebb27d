"""The `spca` command: start the app, fit a file, or reproduce the paper's tables."""

import argparse
import sys
from collections.abc import Sequence

from spca_core.cli import fit, reproduce
from spca_core.cli.serve import serve
from spca_core.errors import InputError

_COMMANDS = {"fit": fit, "reproduce": reproduce}


def main(arguments: Sequence[str] | None = None) -> int:
    try:
        return _run(list(sys.argv[1:] if arguments is None else arguments))
    except InputError as error:
        print(f"spca: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130


def _run(words: list[str]) -> int:
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        return serve(words)
    if words[0] == "--version":
        from spca_core.export.sourced import PRODUCT

        print(PRODUCT)
        return 0
    options = _parser().parse_args(words)
    _COMMANDS[options.command].run(options)
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="spca",
        description="Sparse PCA by iterative thresholding. With no command it starts the app, "
        "and passes flags such as --server.port 8600 on to Streamlit.",
        epilog="spca --version prints the version.",
    )
    commands = parser.add_subparsers(dest="command", required=True)
    for name, command in _COMMANDS.items():
        summary = command.__doc__
        command.add_arguments(
            commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        )
    return parser
