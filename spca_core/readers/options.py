"""The overrides for the reader's guesses."""

import codecs
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, Self

from spca_core import validation
from spca_core.errors import InputError

SPACES = " "
WIDE_SPACES = "  "
DELIMITERS = {
    "tab": "\t",
    "semicolon": ";",
    "pipe": "|",
    "comma": ",",
    "space": SPACES,
    "two spaces": WIDE_SPACES,
}
THOUSANDS = ("", ",", ".", " ", "'")
_MOST_ROWS = 10**9


def _option(kind: type, help_text: str) -> Any:
    return field(default=None, metadata={"kind": kind, "help": help_text})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Overrides for the reader's guesses. None leaves a choice to the reader.

    Rows and columns are those of the file, whichever way round the table is. A column is spelled
    by its header or as "column 3", a row by its name or as "row 3". Each field's metadata holds
    its "help" sentence and its "kind": str, int, bool or tuple.
    """

    encoding: str | None = _option(str, "The text encoding, such as utf-8, cp1252 or shift_jis.")
    delimiter: str | None = _option(
        str, "What separates the cells: one character, or tab, space or two spaces."
    )
    decimal: str | None = _option(str, "The decimal mark: a point or a comma.")
    thousands: str | None = _option(
        str, "What groups thousands: a comma, point, space or apostrophe, or empty for nothing."
    )
    missing_values: tuple[str, ...] | None = _option(
        tuple, "Words or numbers that mean a missing value, besides NA and its usual spellings."
    )
    table: str | None = _option(
        str, "Which sheet, variable, archive member or stacked table to read."
    )
    skip_rows: int | None = _option(int, "How many rows stand above the table and its header.")
    skip_footer: int | None = _option(int, "How many rows stand below the table.")
    header_rows: int | None = _option(int, "How many rows form the header; 0 if there is none.")
    features_in_rows: bool | None = _option(
        bool, "Whether each row is a feature (a gene, a wavelength) and each column an observation."
    )
    name_column: str | None = _option(str, "The column that names the rows, or empty for none.")
    label_columns: tuple[str, ...] | None = _option(
        tuple, "Columns that describe the rows and are not measurements."
    )
    label_rows: tuple[str, ...] | None = _option(
        tuple, "Rows that describe the columns and are not measurements."
    )
    feature_columns: tuple[str, ...] | None = _option(
        tuple, "Columns to read as measurements, although they look like names or labels."
    )
    ignore_columns: tuple[str, ...] | None = _option(tuple, "Columns to leave out altogether.")
    block: str | None = _option(
        str, "Which block of sample columns to read, such as LFQ intensity, or empty for all."
    )
    drop_flagged: bool | None = _option(
        bool, "Whether to leave out the rows that the file flags as decoys or contaminants."
    )
    pivot: bool | None = _option(
        bool, "Whether the table is long, with a row for each pair of observation and feature."
    )
    pivot_observations: tuple[str, ...] | None = _option(
        tuple, "The columns of a long table that together name the observation."
    )
    pivot_features: tuple[str, ...] | None = _option(
        tuple, "The columns of a long table that together name the feature."
    )
    pivot_values: str | None = _option(str, "The column of a long table that holds the values.")
    covariance: bool | None = _option(
        bool, "Whether the table is a correlation or covariance matrix, to be fitted as it stands."
    )
    n_samples: int | None = _option(
        int, "The number of observations behind a correlation or covariance matrix."
    )
    sheet_id_column: str | None = _option(
        str, "The column of the sample sheet that holds the observations' names."
    )

    def __post_init__(self) -> None:
        for option in fields(self):
            value = getattr(self, option.name)
            if value is not None:
                checked = _of_kind(option.name, value, option.metadata["kind"])
                validation.store(self, **{option.name: checked})
        if self.delimiter is not None:
            validation.store(self, delimiter=_delimiter(self.delimiter))
        if self.encoding is not None:
            _check_encoding(self.encoding)
        if self.n_samples is not None:
            validation.integer("n_samples", self.n_samples, 2)
        self._check_number_marks()

    def over(self, defaults: "ReadOptions") -> Self:
        """These options, with `defaults` wherever they leave the choice open."""
        unset = [option.name for option in fields(self) if getattr(self, option.name) is None]
        return replace(self, **{name: getattr(defaults, name) for name in unset})

    def _check_number_marks(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r:.60}.")
        if self.thousands not in (None, *THOUSANDS):
            raise InputError(
                f"thousands must be ',', '.', a space, an apostrophe or empty, "
                f"not {self.thousands!r:.60}."
            )
        if self.decimal is not None and self.decimal == self.thousands:
            raise InputError(f"decimal and thousands are both {self.decimal!r}. Change one.")


@dataclass(frozen=True)
class Alternative:
    """Another way to read a file: the words for a button, and the options that it changes."""

    label: str
    changes: Mapping[str, Any]


def _of_kind(name: str, value: object, kind: type) -> object:
    if kind is int:
        return validation.integer(name, value, 0, _MOST_ROWS)
    if kind is bool:
        return validation.flag(name, value)
    if kind is str and isinstance(value, str):
        return value
    if kind is tuple and not isinstance(value, Mapping | bytes):
        items = validation.several(value)
        if all(isinstance(item, str) or _is_number(item) for item in items):
            return tuple(str(item) for item in items)
    wanted = "text" if kind is str else "a list of names"
    raise InputError(f"{name} is of type {type(value).__name__}. Give {wanted}.")


def _is_number(item: Any) -> bool:
    is_huge = isinstance(item, int) and item.bit_length() > 200
    return isinstance(item, Real) and not isinstance(item, bool) and not is_huge


def _delimiter(spelling: str) -> str:
    delimiter = DELIMITERS.get(spelling.lower(), spelling.replace("\\t", "\t"))
    is_character = len(delimiter) == 1 and delimiter.isascii() and delimiter not in '"\r\n\0'
    if not is_character and delimiter != WIDE_SPACES:
        raise InputError(
            f"delimiter must be one ASCII character other than a quote or a line end, or one of "
            f"{', '.join(DELIMITERS)}; not {spelling!r:.60}."
        )
    return delimiter


def _check_encoding(name: str) -> None:
    try:
        "a".encode(name)  # Refuses codecs that are not text encodings, such as zlib.
        is_escape_scheme = codecs.lookup(name).name.endswith(("escape", "idna", "punycode"))
    except (LookupError, ValueError):
        is_escape_scheme = True
    if is_escape_scheme:
        raise InputError(
            f"{name!r:.60} is not a known text encoding. Try utf-8, utf-16, cp1252 or shift_jis."
        )
