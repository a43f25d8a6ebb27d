"""The flags of `spca fit`: one for each keyword of `fit` and `read`, and for each limit.

A flag that is not given leaves no attribute, so that a settings file can supply its value.
"""

import argparse
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from spca_core.data.preparation import MISSING_POLICIES
from spca_core.data.rowwise import NORMALIZATIONS
from spca_core.export.summary import flag
from spca_core.limits import DEFAULT_LIMITS
from spca_core.method.thresholding import RULES
from spca_core.readers import ReadOptions
from spca_core.settings import METHODS, STARTS, STOPS, Settings

MEGABYTE = 2**20


def _one_of(options: Collection[str]) -> str:
    return "{" + ",".join(options) + "}"


# The value's name in the help, or None for a switch, and what the flag does.
_SETTINGS: dict[str, tuple[str | None, str]] = {
    "m": ("M", "Number of components, or auto."),
    "method": (_one_of(METHODS), "The paper's method, one of its rivals, or ordinary PCA."),
    "alpha": ("A", "Variance cut of the start; higher starts from fewer features."),
    "gamma": ("G", "Threshold constant; higher keeps fewer features, and auto cross-validates."),
    "threshold": (_one_of(RULES), "Thresholding function."),
    "n_nonzero": ("K[,K...]", "Features to keep in each component, in place of --gamma."),
    "wavelet": ("NAME", "An orthogonal wavelet such as sym8, for features along an axis."),
    "center": (None, "Subtract each feature's mean."),
    "scale": (None, "Give each feature unit variance."),
    "log": (None, "Take log2(x), or log2(x + 1) if there are zeros."),
    "normalize": (_one_of([*NORMALIZATIONS, "none"]), "Even out the observations."),
    "missing": (_one_of(MISSING_POLICIES), "Fill missing cells, drop their features, or refuse."),
    "noise_variance": ("V", "The noise variance, if known; otherwise the median variance."),
    "start": (_one_of(STARTS), "The first iterate."),
    "stop": (_one_of(STOPS), "Stop when the iterates settle, or after the theorem's steps."),
    "max_iter": ("N", "Cap on iterations."),
    "refine": (None, "End with empirical Bayes shrinkage, which goes beyond the paper."),
    "random_state": ("SEED", "Seeds every random choice."),
}
_READING: dict[type, dict[str, Any]] = {
    str: {"metavar": "TEXT"},
    int: {"metavar": "N", "type": int},
    bool: {"action": argparse.BooleanOptionalAction},
    tuple: {"metavar": "TEXT", "nargs": "*", "action": "extend"},
}


def add_flags(parser: argparse.ArgumentParser) -> None:
    parser.usage = "spca fit [FILE] [options]"
    add: Callable[..., object] = parser.add_argument
    add("file", nargs="?", type=Path, metavar="FILE", help="A table, in any format the app reads.")
    add("--settings", type=Path, metavar="F", help="A settings.json; flags override it.")
    add("--out", type=Path, metavar="DIR", help="Write tables, figures, report and script here.")

    add = _section(parser, "the fit")
    for setting in fields(Settings):
        name, (metavar, text) = setting.name, _SETTINGS[setting.name]
        default = setting.default if metavar else ("off", "on")[setting.default is True]
        kind = {"metavar": metavar, "type": _setting} if metavar else _READING[bool]
        add(flag(name), help=f"{text} Default: {str(default).lower()}.", **kind)

    add = _section(parser, "reading FILE (each overrides a guess)")
    for option in fields(ReadOptions):
        add(flag(option.name), help=option.metadata["help"], **_READING[option.metadata["kind"]])
    add("--sample-sheet", type=Path, metavar="F", help="More labels, joined by identifier.")

    add = _section(parser, "limits")
    for name, default, text in (
        ("cells", DEFAULT_LIMITS.cells, "Cells of the matrix"),
        ("m", DEFAULT_LIMITS.m, "Components"),
        ("file_mb", DEFAULT_LIMITS.file_bytes // MEGABYTE, "Megabytes of a file"),
        ("unpacked_mb", DEFAULT_LIMITS.unpacked_bytes // MEGABYTE, "Megabytes once decompressed"),
    ):
        text += f". Default: {default}."
        add(flag(f"max_{name}"), type=int, metavar="N", default=default, help=text)


def given(options: argparse.Namespace, record: Any) -> dict[str, Any]:
    """The fields of a dataclass that were set by flag."""
    return {f.name: getattr(options, f.name) for f in fields(record) if f.name in options}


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
