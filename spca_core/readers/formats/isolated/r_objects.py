"""R's saved objects: the matrices and data frames anywhere in them, and what describes their sides.

Nothing is evaluated, and no class is known but by its attributes. Lists, environments and the slots
of S4 objects are searched alike, which finds the assays in Bioconductor and Seurat objects too.
"""

import math
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from rdata.parser import DEFAULT_ALTREP_MAP, parse_data
from scipy import sparse

if TYPE_CHECKING:
    from spca_core.readers.formats.isolated.process import Request

_NUMERIC = ("LGL", "INT", "REAL")
_LATIN_1 = 4
# Containers whose matrices have features in rows, and the parts of them that are not data.
_GENOMIC = re.compile(r"(Expression|e|expr|DESeqData)Set|Experiment$|^(DGE|E|RG|MA)List|^Seurat$")
_NOT_DATA = {"Graph", "Neighbor", "LogMap", "SeuratCommand", "Versions", "MIAME", "GRanges"}


@dataclass
class _Item:
    """A matrix (`values`), a data frame (`columns`) or a vector, which is a frame of one column."""

    path: str
    owner: str
    shape: tuple[int, ...]
    row_names: Any = None
    column_names: Any = None
    values: Any = None
    columns: list[tuple[str, Any]] = field(default_factory=list)
    features_in_rows: bool | None = None
    is_vector: bool = False

    @property
    def size(self) -> int:
        """How many measurements it offers."""
        if self.values is not None:
            return math.prod(self.shape)
        numeric = sum(isinstance(values, np.ndarray) for _, values in self.columns)
        factors = any(isinstance(values, dict) for _, values in self.columns)
        return 0 if self.is_vector else self.shape[0] * numeric + factors


def parse(content: bytes, request: "Request") -> Any:
    sys.setrecursionlimit(50_000)  # The parser goes one level deeper for each saved object.
    warnings.simplefilter("ignore")
    makers = {name: _checked(name, make, request) for name, make in DEFAULT_ALTREP_MAP.items()}
    root = parse_data(content, altrep_constructor_dict=makers).object
    items = list(_walk(root, "", "", None, set()))
    tables = [item for item in items if item.size]
    if not tables:
        request.refuse("It holds no matrix or data frame of numbers. In R, save one with saveRDS.")
    largest = max(table.size for table in tables)
    names = [table.path.lstrip("$@") or "the object" for table in tables]
    chosen = request.choose(names, [4 * table.size >= 3 * largest for table in tables].index(True))
    table = tables[chosen]
    request.check("side", max(table.shape))
    request.check("cells", getattr(table.values, "nnz", math.prod(table.shape)))
    rows = {"names": table.row_names, "labels": list(table.columns)}
    columns = {"names": table.column_names, "labels": []}
    if table.values is not None:
        for item in items:
            if item.columns is not table.columns:
                _describe(table, item, [rows, columns])
    return {
        "tables": names,
        "chosen": chosen,
        "values": table.values,
        "rows": rows,
        "columns": columns,
        "features_in_rows": table.features_in_rows,
        "reason": "this kind of R object is stored that way",
    }


def _checked(name: bytes, make: Callable[[Any], Any], request: "Request") -> Callable[[Any], Any]:
    """A sequence such as 1:1e9 is saved as three numbers."""

    def make_within_limit(state: Any) -> Any:
        if name.startswith(b"compact"):
            request.check("cells", int(state.value[0]))
        return make(state)

    return make_within_limit


def _describe(table: _Item, item: _Item, sides: list[dict[str, Any]]) -> None:
    """Add a frame or vector to the side that has the same names or, failing that, its length."""
    if item.values is not None or not item.shape[0] > 1:
        return
    places = [place for place in (0, 1) if table.shape[place] == item.shape[0]]
    if len(places) == 2:
        places = [p for p in places if item.row_names and sides[p]["names"] == item.row_names]
    if len(places) != 1:
        return
    side, order = sides[places[0]], None
    if item.row_names and side["names"]:
        if item.row_names != side["names"]:
            place_of = {name: place for place, name in enumerate(item.row_names)}
            if place_of.keys() != set(side["names"]):
                return
            order = [place_of[name] for name in side["names"]]
    elif item.owner != table.owner:
        return
    side["names"] = side["names"] or item.row_names
    side["labels"] += [(name, _reordered(values, order)) for name, values in item.columns]


def _reordered(values: Any, order: list[int] | None) -> Any:
    if order is None:
        return values
    if isinstance(values, dict):
        return values | {"codes": values["codes"][order]}
    return values[order] if isinstance(values, np.ndarray) else [values[i] for i in order]


def _walk(node: Any, path: str, owner: str, turned: bool | None, seen: set[int]) -> Iterator[_Item]:
    """`owner` is the list that holds this object, or the whole genomic object around it."""
    node = node.referenced_object or node
    kind, about = node.info.type.name, _attributes(node)
    classes = _strings(about.get("class")) or [""]
    if id(node) in seen or classes[0] in _NOT_DATA:
        return
    seen.add(id(node))
    if "data.frame" in classes or {"listData", "nrows"} <= about.keys():
        yield from _frame(node, about, path, owner)
    elif (matrix := _matrix(node, about, classes[0])) is not None:
        names = _dimension_names(about)
        yield _Item(path, owner, matrix.shape, *names, values=matrix, features_in_rows=turned)
    elif kind in (*_NUMERIC, "STR"):
        yield _vector(node, about, path, owner)
    else:
        inner = owner if turned else path
        is_genomic = turned or "assayData" in about or any(map(_GENOMIC.search, classes))
        for name, member in _members(node, about):
            yield from _walk(member, path + name, inner, is_genomic or None, seen)


def _members(node: Any, about: dict[str, Any]) -> list[tuple[str, Any]]:
    kind = node.info.type.name
    if kind == "S4":
        return [(f"@{name}", slot) for name, slot in about.items()]
    if kind == "VEC":
        names = _strings(about.get("names")) or [""] * len(node.value)
        steps = [f"${name}" if name else f"[[{i}]]" for i, name in enumerate(names, start=1)]
        return list(zip(steps, node.value, strict=True))
    chains = [node] if kind == "LIST" else []
    if kind == "ENV":
        chains = [node.value.frame, *(node.value.hash_table.value or ())]
    pairs = [(f"${name}", member) for chain in chains for name, member in _pairs(chain)]
    return sorted(pairs, key=lambda pair: pair[0]) if kind == "ENV" else pairs


def _frame(node: Any, about: dict[str, Any], path: str, owner: str) -> Iterator[_Item]:
    """The plain columns, after each column that is itself a matrix, as spectra often are."""
    if "listData" in about:
        node, row_names = about["listData"], _strings(about.get("rownames"))
        height = int(about["nrows"].value[0])
    else:
        stored = about["row.names"]
        row_names, height = _strings(stored), len(stored.value)
        if row_names is None and np.ma.is_masked(stored.value):  # R's short form of 1, 2, ...
            height = abs(int(stored.value[1]))
    plain, matrices = [], []
    for name, column in _members(node, _attributes(node)):
        inner = _attributes(column)
        matrix = _matrix(column, inner, (_strings(inner.get("class")) or [""])[0])
        if matrix is not None and matrix.shape[0] == height and math.prod(matrix.shape[1:]) > 1:
            matrices.append((path + name, matrix, *_dimension_names(inner)))
        elif column.info.type.name in (*_NUMERIC, "STR") and len(column.value) == height:
            plain.append((name.removeprefix("$"), _column(column, inner)))
    for name, matrix, own_names, column_names in matrices:
        names = row_names or own_names
        yield _Item(name, name, matrix.shape, names, column_names, matrix, plain, False)
    yield _Item(path, owner, (height, len(plain)), row_names, columns=plain)


def _vector(node: Any, about: dict[str, Any], path: str, owner: str) -> _Item:
    """A matrix of text counts as several vectors."""
    name, values = re.split(r"[$@]", path)[-1], _column(node, about)
    height, columns = len(node.value), [(name, values)]
    if isinstance(values, list) and "dim" in about and (height := int(about["dim"].value[0])):
        starts = range(0, len(values), height)
        columns = [(f"{name} {1 + i // height}", values[i : i + height]) for i in starts]
    names = _strings(about.get("names"))
    return _Item(path, owner, (height, len(columns)), names, columns=columns, is_vector=True)


def _column(node: Any, about: dict[str, Any]) -> Any:
    classes = _strings(about.get("class")) or []
    if node.info.type.name == "STR":
        return _strings(node)
    if "levels" in about:
        return {"codes": np.ma.filled(node.value, 0) - 1, "levels": _strings(about["levels"])}
    numbers = _numbers(node, classes)
    if unit := next((u for c, u in (("Date", "D"), ("POSIXct", "s")) if c in classes), None):
        dates = np.floor(numbers).astype(f"datetime64[{unit}]").astype(str).tolist()
        return [None if date == "NaT" else date.replace("T", " ") for date in dates]
    if node.info.type.name == "LGL":
        return {"codes": np.nan_to_num(numbers, nan=-1).astype(int), "levels": ["FALSE", "TRUE"]}
    return numbers


def _numbers(node: Any, classes: list[str]) -> Any:
    values = node.value
    if "integer64" in classes:  # Whole numbers in the bits of doubles.
        values = np.ma.masked_equal(values.view(np.int64), -(2**63))
    numbers = np.ma.filled(values.astype(np.float64), np.nan)
    return np.where(np.isnan(numbers), np.nan, numbers)  # R's NA is a NaN that raises warnings.


def _matrix(node: Any, about: dict[str, Any], kind: str) -> Any:
    if node.info.type.name in _NUMERIC and "dim" in about and len(about["dim"].value) > 1:
        return _numbers(node, [kind]).reshape(about["dim"].value, order="F")
    if not re.fullmatch(r"[dln](g[eCRT]|s[CRT])Matrix", kind):
        return None
    shape = tuple(about["Dim"].value.tolist())
    i, j, p = (about[slot].value if slot in about else None for slot in "ijp")
    x = (
        _numbers(about["x"], [])
        if "x" in about
        else np.ones(len(about["i" if "i" in about else "j"].value))
    )
    if kind[2] == "e":
        return x.reshape(shape, order="F")
    if kind[2] == "T":
        matrix = sparse.coo_array((x, (i, j)), shape=shape)
    else:
        build, indices = (sparse.csc_array, i) if kind[2] == "C" else (sparse.csr_array, j)
        matrix = build((x, indices, p), shape=shape)
        matrix.check_format()
    if kind[1] == "s":  # One triangle is stored.
        return sparse.coo_array(matrix + sparse.triu(matrix, 1).T + sparse.tril(matrix, -1).T)
    return matrix


def _dimension_names(about: dict[str, Any]) -> tuple[Any, Any]:
    stored = about.get("dimnames") or about.get("Dimnames")
    names = [_strings(side) for side in stored.value] if stored else [None, None]
    return names[0], names[1] if len(names) == 2 else None


def _attributes(node: Any) -> dict[str, Any]:
    return dict(_pairs(node.attributes))


def _pairs(chain: Any) -> Iterator[tuple[str, Any]]:
    while chain is not None and chain.info.type.name == "LIST":
        symbol = chain.tag and (chain.tag.referenced_object or chain.tag)
        yield _text(symbol.value) if symbol else "", chain.value[0]
        chain = chain.value[1]


def _strings(node: Any) -> Any:
    is_text = node is not None and node.info.type.name == "STR"
    return [_text(item) for item in node.value] if is_text else None


def _text(node: Any) -> Any:
    if node.value is None:
        return None
    try:
        return node.value.decode("cp1252" if node.info.gp & _LATIN_1 else "utf-8")
    except UnicodeError:
        return node.value.decode("latin-1")
