"""The flags of `spca fit`: one for each keyword of `fit` and `read`, and for each limit.

A flag that is not given leaves no attribute, so that a settings file can supply its value.
"""

import argparse
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from spca_core.cli import cluster
from spca_core.declaration import Choice, Declaration, Switch, Whole, declarations
from spca_core.export.summary import flag
from spca_core.limits import DEFAULT_LIMITS
from spca_core.readers import ReadOptions
from spca_core.settings import Settings

MEGABYTE = 2**20


_READING: dict[type, dict[str, Any]] = {
    str: {"metavar": "TEXT"},
    int: {"metavar": "N", "type": int},
    bool: {"action": argparse.BooleanOptionalAction},
    tuple: {"metavar": "TEXT", "nargs": "*", "action": "extend"},
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.usage = "spca fit [FILE ...] [options]"
    add: Callable[..., object] = parser.add_argument
    about = "A table, in any format the app reads. Several files, or a folder, become one table."
    add("files", nargs="*", type=Path, metavar="FILE", help=about)
    about = "Start from the settings that suit the data, and say why; other flags override them."
    add("--auto", action="store_true", help=about)
    add("--settings", type=Path, metavar="F", help="A settings.json; flags override it.")
    add("--out", type=Path, metavar="DIR", help="Write tables, figures, report and script here.")

    add = _section(parser, "the observations")
    about = "Fit without these observations. With no name, put back those of --settings."
    add("--leave-out", metavar="NAME", nargs="*", action="extend", help=about)
    about = "Also leave out those whose label has this value, as in batch=3. May be repeated."
    add("--leave-out-where", metavar="LABEL=VALUE", action="append", help=about)
    about = "Match a second file by feature name, and place its observations on the fit."
    add("--project", type=Path, metavar="F", help=about)

    add = _section(parser, "the fit")
    for name, declared in declarations(Settings).items():
        default, kind = getattr(Settings, name), {"metavar": _metavar(declared), "type": _setting}
        if isinstance(declared.range, Switch):
            default, kind = "on" if default else "off", _READING[bool]
        text = f"{declared.help} Default: {str(default).lower()}."
        add(flag(name), help=text.replace("%", "%%"), **kind)

    add = _section(parser, "reading FILE (each overrides a guess)")
    for option in fields(ReadOptions):
        add(flag(option.name), help=option.metadata["help"], **_READING[option.metadata["kind"]])
    add("--sample-sheet", type=Path, metavar="F", help="More labels, joined by identifier.")

    cluster.add_flags(_section(parser, "a Zarr store or a large .npy file, fitted with Dask"))

    add = _section(parser, "limits")
    for name, default, text in (
        ("cells", DEFAULT_LIMITS.cells, "Cells of the matrix"),
        ("m", DEFAULT_LIMITS.m, "Components"),
        ("file_mb", DEFAULT_LIMITS.file_bytes // MEGABYTE, "Megabytes of a file"),
        ("unpacked_mb", DEFAULT_LIMITS.unpacked_bytes // MEGABYTE, "Megabytes once decompressed"),
    ):
        text += f". Default: {default}."
        add(flag(f"max_{name}"), type=int, metavar="N", default=default, help=text)


def given(options: argparse.Namespace, kind: Any) -> dict[str, Any]:
    """The fields of a dataclass that were set by flag."""
    return {f.name: getattr(options, f.name) for f in fields(kind) if f.name in options}


def _metavar(declared: Declaration) -> str:
    if isinstance(declared.range, Choice):
        others = ["..."] * bool(declared.range.unlisted) + ["none"] * bool(declared.none)
        return "{" + ",".join([*declared.range.labels, *others]) + "}"
    number = "N" if isinstance(declared.range, Whole) else "X"
    return number + f"[,{number}...]" * declared.many + "|auto" * declared.auto


def _section(parser: argparse.ArgumentParser, title: str) -> Callable[..., object]:
    return parser.add_argument_group(title, argument_default=argparse.SUPPRESS).add_argument


def _setting(text: str) -> Any:
    """Settings checks the value, so a flag and a keyword are refused in the same words."""
    values = [_value(part.strip().lower()) for part in text.split(",")]
    return values if len(values) > 1 else values[0]


def _value(word: str) -> Any:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return None if word == "none" else word
