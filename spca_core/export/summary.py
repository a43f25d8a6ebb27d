"""A fit in plain text, for the terminal and for summary.txt."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from spca_core.analysis import Result
from spca_core.analysis.model_check import check_model
from spca_core.analysis.selection import descriptions, noun, ranked
from spca_core.analysis.verdict import STOP_EXPLANATIONS, STOP_LABELS
from spca_core.export.methods import VARIANCE_DEFINITION, counted
from spca_core.export.sourced import SourcedResult
from spca_core.settings import Settings

_WIDTH = 96
_TOP = 5  # features named for each component
ALL_IS_WELL = "Nothing to report."


def summary(sourced: SourcedResult) -> str:
    """Ends with what to do next, which is where a terminal leaves the eye."""
    result, data = sourced.result, sourced.result.data
    size = f"{counted(data.n, 'observation')} × {counted(data.p, 'feature')}"
    sections = {
        f"{printable(sourced.title)}: {size}": _wrapped(source_notes(sourced), "- "),
        "Fit": _wrapped(_fit(result)),
        "Components": _components(result),
        "Result": _wrapped(_outcome(result)),
        "Notes": _wrapped(result.notes, "- "),
        "Model check": _model_check(result),
    }
    blocks = [
        "\n".join([heading, *lines])
        for k, (heading, lines) in enumerate(sections.items())
        if lines or not k
    ]
    return "\n\n".join(blocks) + "\n"


def source_notes(sourced: SourcedResult) -> list[str]:
    """An example's description and credit, or how a file was read."""
    example = sourced.example
    return [example.about, f"Source: {example.credit}"] if example else sourced.result.data.notes


def printable(text: object) -> str:
    """A user's text on one line, with nothing that a terminal would obey."""
    return "".join(c if c.isprintable() else " " for c in str(text))


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def _flags(changes: Mapping[str, Any]) -> str:
    return " ".join(_spelled(name, value) for name, value in changes.items())


def _spelled(name: str, value: Any) -> str:
    if isinstance(value, bool):
        return flag(name if value else f"no_{name}")
    parts = value if isinstance(value, tuple) else [value]
    return f"{flag(name)} {','.join(map(str, parts)).lower()}"


def _wrapped(sentences: Iterable[str], bullet: str = "") -> list[str]:
    first, later = "  " + bullet, " " * (2 + len(bullet))
    wrapper = textwrap.TextWrapper(_WIDTH, first, later, break_on_hyphens=False)
    return [line for sentence in sentences for line in wrapper.wrap(printable(sentence))]


def _fit(result: Result) -> list[str]:
    settings, usual = vars(result.settings), vars(Settings())
    changed = {name: value for name, value in settings.items() if value != usual[name]}
    return [
        *filter(None, [result.data.exclusion(most=12)]),
        f"Preparation: {result.preparation}.",
        f"Settings: {_flags(changed) or 'the defaults, which are the paper’s'}",
    ]


def _components(result: Result) -> list[str]:
    lines = []
    shares = zip(result.explained_variance_ratio, result.pca_variance_ratio, strict=False)
    for j, (ours, pca) in enumerate(shares):
        features = ranked(result, j)
        size = counted(len(features), noun(result))
        lines.append(f"  {j + 1}: {size}, {ours:.1%} of the variance (PCA {pca:.1%})")
        for v, about in zip(features[:_TOP], descriptions(result, features[:_TOP]), strict=True):
            entry = f"     {result.loadings[v, j]:+.3f}  {result.problem.working_names[v]}  {about}"
            lines.append(printable(entry)[:_WIDTH].rstrip())
        if len(features) > _TOP:
            lines.append(f"     and {len(features) - _TOP:,} more")
    return lines


def _outcome(result: Result) -> list[str]:
    reason = result.stop_reason
    sentences = [f"{STOP_LABELS[reason]} ({counted(result.n_iter, 'iteration')})."]
    if STOP_EXPLANATIONS[reason] not in result.notes:
        sentences[0] += f" {STOP_EXPLANATIONS[reason]}"
    if result.loss is not None:
        sentences.append(f"Loss against the true subspace: {result.loss:.4g}.")
    if result.m:
        sentences.append(
            f"Selected {len(result.support):,} of {counted(result.data.p, noun(result))}; variance "
            f"explained {result.explained_variance_ratio.sum():.1%} "
            f"(PCA {result.pca_variance_ratio.sum():.1%})."
        )
        sentences.append(VARIANCE_DEFINITION)
    return sentences


def _model_check(result: Result) -> list[str]:
    lines = []
    for finding in check_model(result):
        lines += _wrapped([finding.message], "- ")
        lines += [f"      {label}: {_flags(changes)}" for label, changes in finding.remedies]
    return lines or _wrapped([ALL_IS_WELL])
