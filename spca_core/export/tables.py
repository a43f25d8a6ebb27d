"""Results and data as tables, and as CSV that is safe to open in a spreadsheet."""

import csv
import io

import numpy as np
import scipy.sparse

from spca_core.data.dataset import Dataset


def dataset_csv(dataset: Dataset) -> bytes:
    """Simulated observations in rows, with every digit, for `read` to take back exactly.

    Curves are headed by their positions, so they come back with their axis.
    """
    axis, values = dataset.axis, dataset.values
    header = dataset.feature_names if axis is None else list(map(repr, axis.tolist()))
    buffer = io.BytesIO()
    with io.TextIOWrapper(buffer, "utf-8", newline="", write_through=True) as text:
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(["name", *header])
        for row, name in enumerate(dataset.sample_names):
            cells = values[[row]].toarray()[0] if scipy.sparse.issparse(values) else values[row]
            writer.writerow([name, *np.asarray(cells).tolist()])
        return buffer.getvalue()
