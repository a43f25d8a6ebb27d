"""Observations that were saved apart, in files, blocks or pairs of columns, become one table."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from spca_core.errors import InputError
from spca_core.readers import vocabulary
from spca_core.readers.grid import Floats, grid_of_numbers, spell_numbers
from spca_core.readers.margins import unique_names
from spca_core.readers.options import ReadOptions
from spca_core.readers.table import Job, Table
from spca_core.readers.wording import counted, listed, quoted

ALL_SPECTRA = "all spectra"
_ROUNDING = 1e-3  # Positions this share of a step apart are the same.

Joined = tuple[list["Part"], list[Any], list[str] | None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """One or more observations over their own features.

    Attributes
    ----------
    values : array of shape (observations, features)
    name : str
        That of its file or block, which names a single observation too.
    keys, axis
        The features' names and their positions, as far as they have any.
    title, unit : str
        The headings of the keys and of the values.
    """

    values: Any
    name: str
    keys: list[str] | None = None
    axis: Floats | None = None
    title: str = ""
    unit: str = ""
    sample_names: list[str] | None = None
    labels: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(index=range(1)))
    feature_labels: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def features(self) -> Hashable:
        """Equal for parts with the same features."""
        if self.axis is not None:
            return self.axis.tobytes()
        return tuple(self.keys) if self.keys else int(self.values.shape[1])


def table_of_spectra(parts: list[Part], noun: str, job: Job) -> Table:
    """All the spectra of one file, or the one that the option table names."""
    names = [ALL_SPECTRA, *unique_names([ALL_SPECTRA, *(part.name for part in parts)])[1:]]
    if len(parts) > 1 and (chosen := choose_unsaid(names, job)):
        job.notes.append(f"Read only {quoted(names[chosen])} (option table).")
        parts = [parts[chosen - 1]]
    return table_of_parts(parts, noun, job)


def choose_unsaid(names: list[str], job: Job) -> int:
    """The first unless another is asked for, without the note that the others were not read."""
    count, chosen = len(job.notes), job.choose("", names, 0)
    del job.notes[count:]
    return chosen


def table_of_parts(parts: list[Part], noun: str, job: Job, *, in_columns: bool = True) -> Table:
    """`noun` says what a part is, and `in_columns` whether its observations stood in columns."""
    features = [hash(part.features) for part in parts]
    usual = parts[features.index(Counter(features).most_common(1)[0][0])]
    if len(set(features)) == 1:
        blocks, keys = [part.values for part in parts], usual.keys
    elif any(sparse.issparse(part.values) for part in parts):
        raise InputError(f"The {noun}s hold sparse matrices with different features. Load one.")
    elif usual.axis is not None and not _are_peaks(usual.axis):
        parts, blocks, keys = _on_one_axis(parts, usual, noun, job)
    else:
        parts, blocks, keys = _by_key(parts, usual, noun, job)
    keys = keys or _keys(usual)
    job.limits.check_cells(sum(block.size for block in blocks))
    is_sparse = any(map(sparse.issparse, blocks))
    values = sparse.csr_array(sparse.vstack(blocks)) if is_sparse else np.concatenate(blocks)
    job.check_side(max(values.shape))
    _note_parts(parts, noun, job)
    names = [name for part in parts for name in part.sample_names or [part.name]]
    has_labels = any(len(part.labels.columns) for part in parts)
    labels = pd.concat([part.labels for part in parts]) if has_labels else pd.DataFrame()
    sides = [
        (names, labels),
        (keys, usual.feature_labels if keys == usual.keys else pd.DataFrame()),
    ]
    (row_names, row_labels), (column_names, column_labels) = sides[:: -1 if in_columns else 1]
    values = values.T if in_columns else values
    are_dated = in_columns and vocabulary.share(vocabulary.looks_like_date, (keys or [])[:50]) > 0.5
    return Table(
        grid=sparse.csr_array(values) if is_sparse else grid_of_numbers(values),
        known=ReadOptions(features_in_rows=in_columns and not are_dated),
        orientation_reason="the rows are dated" if are_dated else f"the {noun}s lie that way",
        row_names=row_names,
        column_names=column_names,
        row_title=usual.title if in_columns else "",
        row_labels=row_labels,
        column_labels=column_labels,
        is_matrix=True,
    )


def _note_parts(parts: list[Part], noun: str, job: Job) -> None:
    if len(parts) > 1:
        job.notes.append(
            f"Put {counted(len(parts), noun)} together as one table: "
            f"{listed([part.name for part in parts], 3)} (option table)."
        )
    units = Counter(part.unit for part in parts if part.unit)
    if 1 < len(units) < len(parts):
        usual = units.most_common(1)[0][0]
        odd = [part.name for part in parts if part.unit not in ("", usual)]
        job.notes.append(
            f"The values are not all of one kind ({listed(list(units))}): {listed(odd)} may have "
            "to be left out."
        )


def _keys(part: Part) -> list[str] | None:
    return part.keys if part.keys or part.axis is None else _spell(part.axis)


def _spell(axis: Floats) -> list[str]:
    return spell_numbers(np.array([float(f"{position:.10g}") for position in axis]))


def _are_peaks(axis: Floats) -> bool:
    """A list of peaks has uneven gaps, and nothing lies in them."""
    steps = np.abs(np.diff(axis))
    is_uneven = (steps[1:] > 1.9 * steps[:-1]) | (steps[:-1] > 1.9 * steps[1:])
    return len(steps) < 2 or bool(is_uneven.mean() > 0.2)


def _fitting(parts: list[Part], fits: list[bool], usual: Part, noun: str, job: Job) -> list[Part]:
    """A few parts that have little in common with the others are left out."""
    odd = [part for part, fit in zip(parts, fits, strict=True) if not fit]
    if not odd:
        return parts
    contrast = _contrast(odd[0], usual)
    if 2 * len(odd) >= len(parts):
        raise InputError(
            f"The {noun}s have too little in common to make one table: {contrast}. Load those "
            "that belong together, or choose one with the option table."
        )
    names = [part.name for part in odd]
    job.notes.append(f"Left out {listed(names, 20)}, unlike the other {noun}s: {contrast}.")
    return [part for part, fit in zip(parts, fits, strict=True) if fit]


def _contrast(odd: Part, usual: Part) -> str:
    return ", and ".join(f"{quoted(part.name)} has {_extent(part)}" for part in (odd, usual))


def _extent(part: Part) -> str:
    if part.axis is not None:
        return f"{counted(len(part.axis), 'point')} from {part.axis[0]:g} to {part.axis[-1]:g}"
    return listed(part.keys, 2) if part.keys else counted(part.values.shape[1], "value")


def _on_one_axis(parts: list[Part], usual: Part, noun: str, job: Job) -> Joined:
    """The usual axis, as far as all parts cover it. Nothing is extrapolated."""
    axis = np.asarray(usual.axis)
    slack = _ROUNDING * np.median(np.abs(np.diff(axis)))

    def covered(part: Part) -> Any:
        if part.axis is None:
            return np.zeros(len(axis), dtype=bool)
        return (axis >= part.axis.min() - slack) & (axis <= part.axis.max() + slack)

    parts = _fitting(parts, [covered(part).mean() >= 0.5 for part in parts], usual, noun, job)
    shared = np.ones(len(axis), dtype=bool)
    for part in parts:
        shared &= covered(part)
    if shared.sum() < 2:
        raise InputError(f"The {noun}s share no stretch of their axes. Load those that overlap.")
    kept = axis[shared]
    job.limits.check_cells(len(kept) * sum(len(part.values) for part in parts))
    blocks, moved, cut = [], [], []
    for part in parts:
        order = np.argsort(np.asarray(part.axis), kind="stable")
        own, values = np.asarray(part.axis)[order], part.values[:, order]
        nearest = np.minimum(np.searchsorted(own, kept - slack), len(own) - 1)
        if (np.abs(own[nearest] - kept) <= slack).all():
            blocks.append(values[:, nearest])
            cut += [part] * (len(own) != len(axis) or not covered(part).all())
        else:
            blocks.append(np.array([np.interp(kept, own, row) for row in values]))
            moved.append(part)
    if odd := moved + cut:
        job.notes.append(
            f"The axes differ: {_contrast(odd[0], usual)}. Kept the {len(kept):,} points of the "
            f"latter from {kept[0]:g} to {kept[-1]:g}, which all {noun}s cover."
        )
    if moved:
        job.notes.append(
            f"Interpolated {listed([part.name for part in moved])} linearly onto them."
        )
    return (
        parts,
        blocks,
        [key for key, keep in zip(_keys(usual) or [], shared, strict=True) if keep],
    )


def _by_key(parts: list[Part], usual: Part, noun: str, job: Job) -> Joined:
    """Every feature that any part has, matched by name or, for peaks, by position."""

    def keys(part: Part) -> list[str]:
        return part.keys or [] if part.axis is None else unique_names(_spell(part.axis))

    def fits(part: Part) -> bool:
        if not known:
            return part.features == usual.features
        own = keys(part)
        return 5 * len(known.intersection(own)) > min(len(known), len(own))

    known = set(keys(usual))
    parts = _fitting(parts, [fits(part) for part in parts], usual, noun, job)
    if not known:
        return parts, [part.values for part in parts], None
    every = list(dict.fromkeys(chain.from_iterable(map(keys, [usual, *parts]))))
    are_peaks = all(part.axis is not None for part in parts)
    index = pd.Index(sorted(every, key=float) if are_peaks else every)
    job.limits.check_cells(len(index) * sum(len(part.values) for part in parts))
    blocks = [
        np.full((len(part.values), len(index)), 0.0 if are_peaks else np.nan) for part in parts
    ]
    for part, block in zip(parts, blocks, strict=True):
        block[:, index.get_indexer(pd.Index(keys(part)))] = part.values
    if lacking := [part.name for part in parts if part.values.shape[1] < len(index)]:
        rule = "A peak that is not listed counts as 0" if are_peaks else "Those count as missing"
        job.notes.append(
            f"The {noun}s list different features, {len(index):,} in all, and {listed(lacking)} "
            f"lack some. {rule}."
        )
    return parts, blocks, index.tolist()
