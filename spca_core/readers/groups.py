"""Groups that the observations' names carry: "WT1" and "Snf1", or "liver_ctrl_2"."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from spca_core.data.dataset import Dataset
from spca_core.readers import vocabulary
from spca_core.readers.grid import spread
from spca_core.readers.margins import unique_names
from spca_core.readers.wording import listed, quoted

_MOST_GROUPS = 12
_NAMES_PROBED = 200
_SEPARATORS = re.compile(r"[ _:-]+|\.(?!\d)|(?<!\d)\.")
_REPLICATE = re.compile(r"(?i)([ _.-]+(r|(bio|tech)?rep(licate)?)|rep)?[ _.-]*(?<!\d)\d+$")
_COUNTING = re.compile(r"(?i)(r|s|l|n|(bio|tech)?rep(licate)?)?\d+|[a-e]")


def with_name_groups(dataset: Dataset) -> Dataset:
    """Add labels from the names, unless some label sorts the observations into groups already."""
    names = dataset.sample_names
    probe = [names[index] for index in spread(np.arange(len(names)), _NAMES_PROBED)]
    if dataset.is_covariance or not _groupings(probe):
        return dataset
    if any(1 < label.nunique() <= len(names) / 2 for _, label in dataset.labels.items()):
        return dataset
    found = _groupings(names)
    taken = list(dataset.labels.columns)
    titles = [f"group {k}" for k in range(1, len(found) + 1)] if len(found) > 1 else ["group"]
    added = dict(zip(unique_names([*taken, *titles])[len(taken) :], found, strict=False))
    notes = [
        f"Took the label {quoted(title)} from the names: {listed(list(dict.fromkeys(groups)))}."
        for title, groups in added.items()
    ]
    labels = pd.concat([dataset.labels, pd.DataFrame(added)], axis=1)
    return replace(dataset, labels=labels, notes=dataset.notes + notes) if added else dataset


def _groupings(names: list[str]) -> list[list[str]]:
    """One for each part of the names that sorts them; else the names without their numbers."""
    if any(map(vocabulary.looks_like_date, names[:20])):
        return []
    names = [vocabulary.without_file_parts(name) for name in names]
    parts = [_SEPARATORS.split(name) for name in names]
    found: dict[tuple[int, ...], list[str]] = {}
    if len({len(each) for each in parts}) == 1 and len(parts[0]) > 1:
        for words in map(list, zip(*parts, strict=True)):
            if _are_groups(words) and not all(map(_COUNTING.fullmatch, set(words))):
                found.setdefault(tuple(pd.factorize(np.array(words))[0]), words)
    stems = [_REPLICATE.sub("", name) for name in names]
    # The rows of a plate, A1 to H12, are no groups.
    are_wells = len(set(stems)) > 4 and all(len(stem) == 1 for stem in stems)
    if found or are_wells or len(set(names)) < len(names) or not _are_groups(stems):
        return list(found.values())[:3]
    return [stems]


def _are_groups(words: list[str]) -> bool:
    """A few words that each recur, but for the odd blank or pool."""
    sizes = Counter(words)
    alone = sum(size == 1 for size in sizes.values())
    has_letters = all(any(map(str.isalpha, word)) for word in sizes)
    return has_letters and 2 <= len(sizes) - alone <= _MOST_GROUPS and alone <= 0.15 * len(words)
