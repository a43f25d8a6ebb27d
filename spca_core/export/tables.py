"""Results and data as tables, and as CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

from spca_core.analysis import Result
from spca_core.analysis.observations import Distances
from spca_core.analysis.projection import Projection
from spca_core.analysis.selection import by_component, feature_labels, noun
from spca_core.analysis.shares import reconstructed_shares
from spca_core.analysis.trace import Trace
from spca_core.data.dataset import Dataset, numbered
from spca_core.method.arrays import Array, Indices

_NUMBER = re.compile(r"\s*[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?\s*|[-+]")
# Spreadsheets in some countries split at semicolons, so a cell can also begin after one.
_FORMULA = re.compile(r"(?:^|(?<=[;\t\r\n]))(?=[\s\"]{0,64}[-+=@＋－＝＠]|\s{65})")


def loadings_table(result: Result) -> pd.DataFrame:
    return _joined({noun(result): result.problem.working_names}, *_loadings(result, slice(None)))


def basis_table(result: Result) -> pd.DataFrame:
    return _joined({"feature": result.data.feature_names}, _components(result.basis))


def correlations_table(result: Result) -> pd.DataFrame:
    """Of every feature, selected or not, with what the file says about it."""
    names = {"feature": result.data.feature_names}
    return _joined(names, _components(result.correlations), result.data.feature_labels)


def scores_table(result: Result) -> pd.DataFrame:
    names, weights = {"observation": result.data.sample_names}, result.observation_weights
    weighed = pd.DataFrame({} if weights is None else {"weight": weights})
    return _joined(names, _components(result.scores), weighed, result.data.labels)


def selected_table(result: Result) -> pd.DataFrame:
    """The support, with what the file says about each feature."""
    rows = by_component(result)
    names = {noun(result): [result.problem.working_names[v] for v in rows]}
    return _joined(names, *_loadings(result, rows), feature_labels(result).iloc[rows])


def variance_table(result: Result) -> pd.DataFrame:
    ours, pca = pd.Series(result.explained_variance_ratio), pd.Series(result.pca_variance_ratio)
    reconstructed = reconstructed_shares(result)
    return pd.DataFrame(
        {
            "component": np.arange(1, result.m + 1),
            "non-zeros": np.count_nonzero(result.loadings, axis=0),
            "adjusted variance": ours,
            "cumulative": ours.cumsum(),
            "PCA variance": pca,
            "PCA cumulative": pca.cumsum(),
            "reconstructed": reconstructed,
            "reconstructed cumulative": reconstructed.cumsum(),
            "preparation": result.preparation,
        }
        | ({"exclusion": result.data.exclusion()} if result.data.left_out else {})
    )


def history_table(result: Result) -> pd.DataFrame:
    """A row for each step. Angles are to the truth if it is known, else to the final iterate."""
    trace = Trace.of(result)
    table = pd.DataFrame(
        {
            "iteration": [step.index for step in trace.steps],
            "stage": [str(step.stage) for step in trace.steps],
            "selected": trace.sizes,
            "entered": trace.entered,
            "left": trace.left,
            "change": [step.change for step in trace.steps],
        }
    )
    if not trace.m:
        return table
    angles, target = trace.angles_to_truth, "truth"
    if angles is None:
        angles, target = trace.angles_to_final, "final"
    else:
        table["loss"] = trace.losses
    headers = [f"angle {j} to {target} (degrees)" for j in range(1, trace.m + 1)]
    return table.join(pd.DataFrame(angles, columns=headers))


def distances_table(result: Result, distances: Distances) -> pd.DataFrame:
    columns = {
        "observation": result.data.sample_names,
        "distance within": distances.within,
        "distance to": distances.away,
        "outlier": distances.excess > 1,
    }
    return _joined(columns, result.data.labels)


def unmatched_table(projection: Projection) -> pd.DataFrame:
    rows = [(name, "the fit") for name in projection.absent]
    rows += [(name, "the new data") for name in projection.unused]
    return pd.DataFrame(rows, columns=["feature", "only in"])


def inert(table: pd.DataFrame) -> pd.DataFrame:
    """The table with an apostrophe before any text that a spreadsheet would run as a formula."""
    safe = table.copy()
    for header in table.select_dtypes(exclude=["number", "bool"]).columns:
        safe[header] = table[header].astype("string").map(_inert_text, na_action="ignore")
    return safe.set_axis(_distinct(map(_inert_text, table.columns)), axis="columns")


def to_csv(table: pd.DataFrame) -> bytes:
    # With Windows line ends the writer quotes both kinds of line break inside a name.
    text = inert(table).to_csv(index=False, lineterminator="\r\n")
    # Excel takes a file for UTF-8 only if it begins with a byte order mark.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")


def dataset_csv(dataset: Dataset) -> bytes:
    """Simulated observations in rows, with every digit, for `read` to take back exactly.

    Curves are headed by their positions, so they come back with their axis.
    """
    axis, values = dataset.axis, dataset.values
    header = map(_inert_text, dataset.feature_names) if axis is None else axis.tolist()
    buffer = io.BytesIO()
    with io.TextIOWrapper(buffer, "utf-8", newline="", write_through=True) as text:
        writer = csv.writer(text)
        writer.writerow(["name", *header])
        for row, name in enumerate(dataset.sample_names):
            cells = values[[row]].toarray()[0] if scipy.sparse.issparse(values) else values[row]
            writer.writerow([_inert_text(name), *cells.tolist()])
        return buffer.getvalue()


def _inert_text(text: str) -> str:
    return text if len(text) < 400 and _NUMBER.fullmatch(text) else _FORMULA.sub("'", text)


def _components(matrix: Array, heading: str = "component") -> pd.DataFrame:
    return pd.DataFrame(matrix + 0.0, columns=numbered(heading, matrix.shape[1]))  # no −0.0


def _loadings(result: Result, rows: Indices | slice) -> list[pd.DataFrame]:
    """With each one's probability of belonging, if the method gives that."""
    parts = [_components(result.loadings[rows])]
    if result.probabilities is not None:
        parts.append(_components(result.probabilities[rows], "probability"))
    return parts


def _joined(first: Mapping[str, Any], *others: pd.DataFrame) -> pd.DataFrame:
    parts = [pd.DataFrame(first), *(part.reset_index(drop=True) for part in others)]
    table = pd.concat(parts, axis="columns")
    return table.set_axis(_distinct(map(str, table.columns)), axis="columns")


def _distinct(headers: Iterable[str]) -> list[str]:
    """A file's own column may be called "component 1" too."""
    seen: dict[str, None] = {}
    for header in headers:
        while header in seen:
            header += " (file)"
        seen[header] = None
    return list(seen)
