"""AnnData, 10x and BIOM files. Only the chosen matrix and its annotations are loaded."""

import io
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np
from scipy import sparse

if TYPE_CHECKING:
    from spca_core.readers.formats.isolated.process import Request

# Deflate, shuffle, checksum, szip, n-bit, scale-offset and LZF. Any other would load a plugin.
_BUILT_IN_FILTERS = {1, 2, 3, 4, 5, 6, 32000}


def parse(content: bytes, request: "Request") -> Any:
    with h5py.File(io.BytesIO(content), "r") as file:
        # This comes before all else: merely asking a virtual dataset its shape can open a file.
        if file.id.links.visit(lambda name, link: _leads_out(file, name, link) or None, info=True):
            request.refuse("It refers to other files, which are never opened. Save it whole.")
        reader = _Reader(file, request)
        if "obs" in file and "var" in file and "mod" not in file:
            return reader.anndata()
        if "observation/matrix" in file and "sample/ids" in file:
            return reader.biom()
        groups = [name for name, item in file.items() if _has(item, "barcodes", "indptr")]
        if not groups:
            request.refuse(
                "It is not AnnData, 10x or BIOM. Export the matrix as h5ad, NPY, Parquet or CSV."
            )
        return reader.tenx(groups)


def _leads_out(file: Any, name: bytes, link: Any) -> bool:
    if link.type != h5py.h5l.TYPE_HARD:
        return bool(link.type != h5py.h5l.TYPE_SOFT)
    item = h5py.h5o.open(file.id, name)
    if not isinstance(item, h5py.h5d.DatasetID):
        return False
    storage = item.get_create_plist()
    return bool(storage.get_layout() == h5py.h5d.VIRTUAL or storage.get_external_count())


def _has(item: Any, *members: str) -> bool:
    return isinstance(item, h5py.Group) and all(member in item for member in members)


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray):  # R writes a single attribute as a vector.
        value = value.item()
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def _plain(values: Any) -> Any:
    return values if values.dtype.kind in "biuf" else [_text(value) for value in values.tolist()]


class _Reader:
    def __init__(self, file: Any, request: "Request") -> None:
        self.file, self.request, self.bytes_read = file, request, 0

    def anndata(self) -> Any:
        layers = [f"layers/{name}" for name in self.file.get("layers", ())]
        names = [name for name in ("X", *layers, "raw/X", "raw.X") if self._is_matrix(name)]
        if not names:
            self.request.refuse("It holds annotations but no matrix. Save it with X or a layer.")
        chosen = self.request.choose(names)
        name = names[chosen]
        return {
            "tables": names,
            "chosen": chosen,
            "values": self._matrix(self.file[name]),
            "rows": self._annotations("obs"),
            "columns": self._annotations(f"{name[:-1]}var" if name.startswith("raw") else "var"),
            "features_in_rows": False,
            "reason": "AnnData is stored that way",
        }

    def tenx(self, groups: list[str]) -> Any:
        """Version 2 has a group for each genome, and version 3 one for all."""
        chosen = self.request.choose(groups)
        group = self.file[groups[chosen]]
        if "features" in group:
            about = {key: f"features/{key}" for key in ("name", "id", "feature_type", "genome")}
        else:
            about = {"name": "gene_names", "id": "genes"}
        labels = {key: self._column(group[path]) for key, path in about.items() if path in group}
        return {
            "tables": groups,
            "chosen": chosen,
            "values": self._sparse(group, "csc", self._load(group["shape"])),
            "rows": {"names": labels.pop("name"), "labels": list(labels.items())},
            "columns": {"names": self._column(group["barcodes"]), "labels": []},
            "features_in_rows": True,
            "reason": "10x matrices are stored that way",
        }

    def biom(self) -> Any:
        rows, columns = (self._biom_side(self.file[name]) for name in ("observation", "sample"))
        shape = len(rows["names"]), len(columns["names"])
        return {
            "tables": ["table"],
            "chosen": 0,
            "values": self._sparse(self.file["observation/matrix"], "csr", shape),
            "rows": rows,
            "columns": columns,
            "features_in_rows": True,
            "reason": "BIOM tables are stored that way",
        }

    def _biom_side(self, group: Any) -> Any:
        labels = []
        for name, item in group.get("metadata", {}).items():
            if item.ndim == 2:  # The ranks of a lineage.
                ranks = self._load(item).tolist()
                labels.append((name, ["; ".join(filter(None, map(_text, row))) for row in ranks]))
            else:
                labels.append((name, self._column(item)))
        return {"names": self._column(group["ids"]), "labels": labels}

    def _is_matrix(self, name: str) -> bool:
        item = self.file.get(name)
        return _has(item, "indptr") or getattr(item, "ndim", 0) == 2

    def _load(self, dataset: Any, limit: str = "cells") -> Any:
        storage = dataset.id.get_create_plist()
        if {storage.get_filter(i)[0] for i in range(storage.get_nfilters())} - _BUILT_IN_FILTERS:
            self.request.refuse("Its compression needs a plugin. Save it with gzip or with none.")
        self.request.check(limit, dataset.size)
        self.bytes_read += dataset.nbytes
        self.request.check("bytes", self.bytes_read)
        return dataset[...]

    def _matrix(self, item: Any) -> Any:
        if isinstance(item, h5py.Dataset):
            return self._load(item)
        layout = _text(item.attrs.get("encoding-type", item.attrs.get("h5sparse_format")))[:3]
        return self._sparse(item, layout, item.attrs.get("shape", item.attrs.get("h5sparse_shape")))

    def _sparse(self, group: Any, layout: str, shape: Any) -> Any:
        self.request.check("side", max(shape))
        data, indices, indptr = (self._load(group[part]) for part in ("data", "indices", "indptr"))
        build = {"csr": sparse.csr_array, "csc": sparse.csc_array}[layout]
        data = data.astype(np.float32 if data.dtype == np.float32 else np.float64, casting="safe")
        return build((data, indices, indptr), shape=tuple(map(int, shape)))

    def _annotations(self, name: str) -> Any:
        item = self.file.get(name)
        if item is None:
            return {"names": None, "labels": []}
        if isinstance(item, h5py.Dataset):
            return self._records(self._load(item, "side"))
        index = _text(item.attrs.get("_index", "_index"))
        order = [_text(key) for key in np.atleast_1d(item.attrs.get("column-order", []))]
        columns = {key: self._column(item[key]) for key in [index, *order]}
        for key in item.get("__categories", ()):  # Where anndata 0.7 kept them.
            columns[key] = self._categorical(columns[key], item["__categories"][key])
        return {"names": columns.pop(index), "labels": list(columns.items())}

    def _records(self, records: Any) -> Any:
        """Up to anndata 0.6 the index is the first field, and categories are kept in uns."""
        index, *keys = records.dtype.names
        columns = {key: _plain(records[key]) for key in keys if records[key].ndim == 1}
        for key in columns:
            categories = self.file.get(f"uns/{key}_categories")
            if categories is not None and records[key].dtype.kind in "iu":
                columns[key] = self._categorical(columns[key], categories)
        return {"names": _plain(records[index]), "labels": list(columns.items())}

    def _column(self, item: Any) -> Any:
        if _has(item, "codes", "categories"):
            return self._categorical(self._column(item["codes"]), item["categories"])
        if _has(item, "values", "mask"):
            values, mask = self._column(item["values"]), self._column(item["mask"])
            return np.where(mask, np.array(None), np.array(values, dtype=object))
        return _plain(self._load(item, "side").ravel())

    def _categorical(self, codes: Any, categories: Any) -> Any:
        return {"codes": codes, "levels": self._column(categories)}
