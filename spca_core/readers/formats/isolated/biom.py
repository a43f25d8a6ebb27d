"""BIOM tables of version 1. JSON takes many times its size in memory, so it is parsed apart."""

import json
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

if TYPE_CHECKING:
    from spca_core.readers.formats.isolated.process import Request


def parse(content: bytes, request: "Request") -> Any:
    table = json.loads(content)
    shape = len(table["rows"]), len(table["columns"])
    request.check("side", max(shape))
    is_sparse = table["matrix_type"] == "sparse"
    request.check("cells", len(table["data"]) if is_sparse else shape[0] * shape[1])
    values = np.array(table["data"], dtype=float).reshape((-1, 3) if is_sparse else shape)
    if is_sparse:
        values = sparse.coo_array((values[:, 2], values[:, :2].T.astype(np.int64)), shape=shape)
    return {
        "values": values,
        "rows": _side(table["rows"]),
        "columns": _side(table["columns"]),
        "features_in_rows": True,
        "reason": "BIOM tables are stored that way",
    }


def _side(entries: list[Any]) -> Any:
    about = [entry.get("metadata") or {} for entry in entries]
    labels = [(key, [_plain(each.get(key)) for each in about]) for key in about[0]]
    return {"names": [str(entry["id"]) for entry in entries], "labels": labels}


def _plain(value: Any) -> Any:
    if isinstance(value, list | dict):  # Such as the ranks of a lineage.
        return "; ".join(map(str, value))
    return value
