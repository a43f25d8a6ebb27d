"""Line the columns of new rows up with the features of a fit."""

from typing import Any

import pandas as pd

from spca_core import validation as valid
from spca_core.data.dataset import numbered
from spca_core.data.intake import as_frame, as_matrix, named_dataset
from spca_core.errors import InputError


def in_fitted_order(rows: Any, fitted: list[str]) -> Any:
    """A matrix. Columns go by name if both sides have names, and otherwise by position."""
    frame = as_frame(rows.to_frame().T if isinstance(rows, pd.Series) else rows)
    if frame is not None:
        return as_matrix(frame.iloc[:, _positions([str(name) for name in frame.columns], fitted)])
    if data := named_dataset(rows):
        return as_matrix(data.values)[:, _positions(data.feature_names, fitted)]
    return as_matrix(rows, row_allowed=True)


def _positions(names: list[str], fitted: list[str]) -> list[int] | slice:
    position = {name: v for v, name in enumerate(names)}
    lacking = [name for name in fitted if name not in position]
    if names == fitted or (lacking and are_positions(names)):
        return slice(None)
    if len(lacking) == len(fitted):
        if are_positions(fitted):
            return slice(None)
        raise InputError(
            f"No column of the new rows ({valid.listing(names, 3)}) has the name of a fitted "
            f"feature ({valid.listing(fitted, 3)}). Use the same names, or give a plain array in "
            "the fitted order."
        )
    if lacking or len(set(fitted)) < len(fitted):
        raise InputError(
            f"The new rows lack or repeat fitted features ({valid.listing(lacking or fitted)}). "
            "Give the same features, or a plain array in the fitted order."
        )
    return [position[name] for name in fitted]


def are_positions(names: list[str]) -> bool:
    """Whether these stand in for names, as ours or pandas' numbers do."""
    return names in (numbered("feature", len(names)), [str(v) for v in range(len(names))])
