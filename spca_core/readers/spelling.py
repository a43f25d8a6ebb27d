"""How numbers and missing values are written, and the parser for many cells at once."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from spca_core.readers.grid import EMPTY, MISSING, NUMBER, TEXT, Floats, Indices, Kinds, Mask
from spca_core.readers.table import Job
from spca_core.readers.wording import quoted

MISSING_WORDS = frozenset(
    {"na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "+nan", "nat", "null", "none", "nil"}
    | {"missing", "n.d.", "nd", "\\n", "?", ".", "..", "...", "-", "--", "---", "–", "—"}
    | {"#n/a", "#na", "#n/a n/a", "#nv", "#div/0!", "#value!", "#num!", "#null!", "#ref!"}
    | {"1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind", "-nan(ind)"}
)
_PADDING = " \t\"'\u00a0\u202f\u2009\u200b"
_SPACES = " \u00a0\u202f\u2009"
_PLAIN = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"
_SWAP_MARKS = bytes.maketrans(b",.", b".,")
_MIGHT_BE_NUMBER = rf"(?i)^[-+−–(0-9.,'’$€£¥{_SPACES}]*([0-9.][-+−ed0-9)%$€£¥{_SPACES}]*|inf.*)$"


def _number_pattern(decimal: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{groups}'’{_SPACES}]\d{{3}})+|\d+)"
    number = rf"(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][-+]?\d+)?"
    return re.compile(rf"[-+−($€£¥]{{0,3}}{number}\s?[%)$€£¥]?")


_WITH_POINT = _number_pattern(".", ",")
_WITH_COMMA = _number_pattern(",", ".")


def is_figure(cell: str) -> bool:
    """Whether a cell is a number in either convention, or says that one is missing."""
    cell = cell.strip(_PADDING)
    return bool(_WITH_POINT.fullmatch(cell) or _WITH_COMMA.fullmatch(cell)) or (
        cell.lower() in MISSING_WORDS
    )


@dataclass(frozen=True)
class Spelling:
    """One file's way of writing numbers. `thousands` None accepts any proper grouping."""

    decimal: str
    thousands: str | None
    missing_words: frozenset[str]
    # Filled while parsing: the notations that were met and deserve a note.
    met: set[str] = field(default_factory=set)

    def parse(self, cells: Any, doubtful: Indices | None = None) -> tuple[Floats, Kinds]:
        """Numbers and kinds of an Arrow string array.

        Plain numbers take one cast, and only the rest meets regular expressions. `doubtful`
        points at cells that are probably text, which would make that cast fail.
        """
        swapped = _swap_marks(cells) if self.decimal == "," else cells
        numbers, plain = _cast_plain(swapped, doubtful)
        kinds = np.full(len(cells), NUMBER)
        if not plain.all():
            rest = np.flatnonzero(~plain)
            numbers[rest], kinds[rest] = self._parse_rest(swapped.take(rest))
        return numbers, kinds

    def _parse_rest(self, cells: Any) -> tuple[Floats, Kinds]:
        cells = pc.utf8_trim(cells, _PADDING)
        numbers, plain = _cast_plain(cells, _dates(cells))
        kinds = np.where(plain, NUMBER, TEXT)
        kinds[_mask(pc.equal(pc.binary_length(cells), 0))] = EMPTY
        words = pa.array(sorted(self.missing_words), pa.string())
        words = _swap_marks(words) if self.decimal == "," else words
        kinds[_mask(pc.is_in(pc.ascii_lower(cells), words))] = MISSING
        left = np.flatnonzero(kinds == TEXT)
        left = left[_mask(pc.match_substring_regex(cells.take(left), _MIGHT_BE_NUMBER))]
        if len(left):
            numbers[left] = self._parse_dressed(cells.take(left))
            kinds[left[~np.isnan(numbers[left])]] = NUMBER
        return numbers, kinds

    def _parse_dressed(self, cells: Any) -> Floats:
        """Numbers with grouping, currency, percent, brackets, or Fortran's exponent."""
        groups = {None: f",'’{_SPACES}", ".": ",", " ": _SPACES, "'": "'’"}.get(
            self.thousands, self.thousands
        )
        percent = _mask(pc.ends_with(cells, "%"))
        for pattern, replacement in [
            (r"[−–]", "-"),
            (rf"^(\(?-?)[$€£¥][{_SPACES}]?|[{_SPACES}]?[%$€£¥]$", r"\1"),
            (r"^\((.*)\)$", r"-\1"),
            (r"(\.[0-9]*)[dD]([-+]?[0-9])", r"\1e\2"),
        ]:
            cells = pc.replace_substring_regex(cells, pattern, replacement)
        if groups:
            pattern = rf"^[-+]?[1-9][0-9]{{0,2}}([{groups}][0-9]{{3}})+(\.[0-9]*)?$"
            grouped = pc.match_substring_regex(cells, pattern)
            if (example := pc.index(grouped, True).as_py()) >= 0:
                self.met.add(re.findall(f"[{groups}]", cells[example].as_py())[0])
                bare = pc.replace_substring_regex(cells, f"[{groups}]", "")
                cells = pc.if_else(grouped, bare, cells)
        valid = _mask(pc.match_substring_regex(cells, _PLAIN + r"|(?i)^[-+]?inf(inity)?$"))
        if (percent & valid).any():
            self.met.add("%")
        return np.asarray(_cast(cells, valid) / np.where(percent, 100, 1))

    def report(self, job: Job) -> None:
        """Record the notations that parsing has met."""
        names = {",": "." if self.decimal == "," else ",", "’": "'"} | dict.fromkeys(_SPACES, " ")
        marks = sorted({names.get(mark, mark) for mark in self.met - {"%"}})
        job.use(decimal=self.decimal, thousands=marks[0] if len(marks) == 1 else self.thousands)
        if self.decimal == ",":
            job.notes.append("Read commas as decimal marks.")
        job.notes.extend(f"Read {mark!r} inside numbers as grouping thousands." for mark in marks)
        if "%" in self.met:
            job.notes.append("Read percentages as fractions: 5% is 0.05.")


def guess_spelling(sample: Iterable[str], delimiter: str, job: Job) -> Spelling:
    options = job.options
    implied = {".": ",", ",": "."}.get(options.thousands or "")
    decimal = options.decimal or implied or _guess_decimal(sample, delimiter, job)
    extra = {word.strip().encode().lower().decode() for word in _encodable(options.missing_values)}
    return Spelling(decimal, options.thousands, MISSING_WORDS | (extra - {""}))


def _encodable(words: tuple[str, ...] | None) -> list[str]:
    """The words among the user's missing values; numbers are compared as numbers, later."""
    return [word for word in words or () if word.isprintable() and not is_figure(word)]


def _guess_decimal(sample: Iterable[str], delimiter: str, job: Job) -> str:
    points = commas = 0
    either: list[str] = []
    whole: list[str] = []
    for cell in (cell.strip(_PADDING) for cell in sample):
        point, comma = bool(_WITH_POINT.fullmatch(cell)), bool(_WITH_COMMA.fullmatch(cell))
        points += point and not comma
        commas += comma and not point
        if point and comma:
            (either if "." in cell or "," in cell else whole).append(cell)
    if points or commas or not either:
        return "," if commas > points else "."
    return _settle_ambiguous(either, whole, delimiter, job)


def _settle_ambiguous(either: list[str], whole: list[str], delimiter: str, job: Job) -> str:
    """Every mark is followed by exactly three digits, as in 1,234."""
    mark, other = (",", ".") if "," in either[0] else (".", ",")
    # Grouped counts stand among numbers below 1000, which have no mark. Fixed decimals do not.
    among_counts = len(whole) > len(either) / 2 and all(len(n.lstrip("-")) < 4 for n in whole)
    if mark == ",":
        groups = delimiter == "," or among_counts
    elif delimiter == ";" and among_counts:
        groups = False
    else:
        return "."
    meaning = "thousands separator" if groups else "decimal mark"
    job.notes.append(
        f"Numbers such as {quoted(either[0])} are ambiguous: took the {mark!r} for a {meaning}. "
        "If that is wrong, set the option decimal."
    )
    return other if groups else mark


def edges(cells: Any) -> tuple[NDArray[np.uint8], NDArray[np.uint8], NDArray[np.int32]]:
    """First byte, last byte and length of each string. An empty one's bytes mean nothing."""
    _, offsets, data = cells.buffers()
    bounds = np.frombuffer(offsets, np.int32, len(cells) + 1, 4 * cells.offset)
    letters = np.frombuffer(data if data and data.size else b" ", np.uint8)
    first, last = letters.take(bounds[:-1], mode="clip"), letters.take(bounds[1:] - 1, mode="clip")
    return first, last, np.diff(bounds)


def _cast_plain(cells: Any, doubtful: Indices | None) -> tuple[Floats, Mask]:
    first, last, lengths = edges(cells)
    plain = (first >= ord("-")) & (first <= ord("9")) & (lengths > 0)
    plain &= (last >= ord("0")) & (last <= ord("9"))
    if doubtful is not None:
        plain[doubtful] = False
    try:
        return _cast(cells, plain), plain
    except pa.ArrowInvalid:
        plain = _mask(pc.match_substring_regex(cells, _PLAIN))
        return _cast(cells, plain), plain


def _dates(cells: Any) -> Indices:
    return np.flatnonzero(_mask(pc.match_substring_regex(cells, r"^[0-9]+[-/:]")))


def _cast(cells: Any, valid: Mask) -> Floats:
    """Cast the valid cells, and give NaN for the others."""
    bitmap = None if valid.all() else pa.py_buffer(np.packbits(valid, bitorder="little"))
    masked = pa.Array.from_buffers(pa.string(), len(cells), [bitmap, *cells.buffers()[1:]])
    return np.asarray(masked.cast(pa.float64()).to_numpy(zero_copy_only=False, writable=True))


def _swap_marks(cells: Any) -> Any:
    bitmap, offsets, data = cells.buffers()
    swapped = pa.py_buffer(data.to_pybytes().translate(_SWAP_MARKS) if data else b"")
    return pa.Array.from_buffers(pa.string(), len(cells), [bitmap, offsets, swapped])


def _mask(flags: Any) -> Mask:
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=bool)
