"""The reproduced tables as Markdown, padded so that they also read in a terminal."""

from collections.abc import Sequence

import pandas as pd

from spca_core.settings import PROVENANCE
from spca_core.studies.paper_tables import Outcome
from spca_core.studies.published import (
    expectations,
    legend,
    refinement_gains,
    side_by_side,
    summarise,
)

_TITLES = {
    (1, "loss"): "Table 1: loss",
    (1, "size"): "Table 1: coefficients selected",
    (2, "loss"): "Table 2: loss",
}


def paper_report(outcomes: Sequence[Outcome], seed: int) -> str:
    summary = summarise(outcomes)
    parts = [f"Seed {seed}. {legend(summary)}"]
    for (table, measure), title in _TITLES.items():
        if table in summary["table"].to_numpy():
            parts += [f"### {title}", markdown_table(side_by_side(summary, table, measure))]
    checks = pd.DataFrame(
        [(claim, found, "yes" if met else "NO") for claim, found, met in expectations(outcomes)],
        columns=["Expected at 100 runs", "Found", "Met"],
    )
    remarks = [*refinement_gains(summary), *PROVENANCE.values()]
    parts += ["### Checks", markdown_table(checks), "\n".join(f"- {line}" for line in remarks)]
    return "\n\n".join(parts) + "\n"


def markdown_table(frame: pd.DataFrame) -> str:
    lines = [list(frame.columns), *frame.astype(str).to_numpy().tolist()]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines)
