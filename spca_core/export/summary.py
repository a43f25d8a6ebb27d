"""A fit in plain text, for the terminal and for summary.txt."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from spca_core.analysis import Result
from spca_core.analysis.model_check import check_model
from spca_core.analysis.selection import named, ranked
from spca_core.analysis.verdict import STOP_EXPLANATIONS, STOP_LABELS
from spca_core.export import findings
from spca_core.export.methods import counted
from spca_core.export.sourced import SourcedResult
from spca_core.settings import Settings
from spca_core.studies.remedies import remedies

_WIDTH = 96
_TOP, _FEW = 10, 3  # features named for each of a few components; more get half as many
ALL_IS_WELL = "Nothing to report."


def summary(sourced: SourcedResult) -> str:
    """Leads with the answer. Ends with what to do next, where a terminal leaves the eye."""
    result = sourced.result
    lead = [result.data.exclusion(most=12), findings.headline(result), *findings.adaptive(result)]
    sections = {
        f"{printable(sourced.title)}: {findings.size(result)}": _wrapped(lead),
        "Components": _components(result),
        "What they go with": _wrapped(findings.meaning(sourced)),
        "Observations": _wrapped(findings.standing_apart(sourced)),
        "New observations": _wrapped(findings.new_observations(sourced)),
        "The data": _wrapped(source_notes(sourced), "- "),
        "Suggested": _suggested(sourced),
        "Fit": _wrapped([*_fit(result), *_outcome(result)]),
        "Notes": _wrapped(result.notes, "- "),
        "Model check": _model_check(result),
    }
    blocks = ["\n".join([heading, *lines]) for heading, lines in sections.items() if lines]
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
        f"Preparation: {result.preparation}.",
        f"Settings: {_flags(changed) or 'the defaults, which are the paper’s'}",
    ]


def _suggested(sourced: SourcedResult) -> list[str]:
    settings = sourced.setup.settings
    reasons = sourced.reasons.items()
    return _wrapped(
        (f"{_spelled(name, getattr(settings, name))}: {why}" for name, why in reasons), "- "
    )


def _components(result: Result) -> list[str]:
    lines, chances = [], result.probabilities
    if chances is not None and result.m:
        lines.append("  After each loading comes the probability that it belongs.")
    for j, words in enumerate(findings.components(result)):
        features = ranked(result, j)
        lines.append(f"  {j + 1}: {words}")
        top = features[: _TOP if result.m <= _FEW else _TOP // 2]
        names, descriptions = named(result, top)
        width = max(map(len, names), default=0)
        for v, name, about in zip(top, names, descriptions, strict=True):
            chance = "" if chances is None else f"  {chances[v, j]:.2f}"
            entry = f"     {result.loadings[v, j]:+.3f}{chance}  {name:{width}}  {about}"
            lines.append(printable(entry)[:_WIDTH].rstrip())
        if len(features) > len(top):
            lines.append(f"     and {len(features) - len(top):,} more")
    return lines


def _outcome(result: Result) -> list[str]:
    reason = result.stop_reason
    sentences = [f"{STOP_LABELS[reason]} ({counted(result.n_iter, 'iteration')})."]
    if STOP_EXPLANATIONS[reason] not in result.notes:
        sentences[0] += f" {STOP_EXPLANATIONS[reason]}"
    if result.loss is not None:
        sentences.append(f"Loss against the true subspace: {result.loss:.4g}.")
    if result.m:
        sentences.append(findings.along_the_components(result))
    return sentences


def _model_check(result: Result) -> list[str]:
    lines = _wrapped([finding.message for finding in check_model(result)], "- ")
    if tried := remedies(result):
        lines.append("  Each of these was tried on the data, and helps:")
        lines += [f"    {label}: {_flags(changes)}" for label, changes in tried]
    return lines or _wrapped([ALL_IS_WELL])
