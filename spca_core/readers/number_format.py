"""How numbers and missing values are written, and the parser for many cells at once."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from string import ascii_lowercase
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from spca_core.caching import cached_property
from spca_core.readers.grid import (
    CENSORED,
    EMPTY,
    MISSING,
    NUMBER,
    TEXT,
    Floats,
    Indices,
    Kinds,
    Mask,
)
from spca_core.readers.spans import TextSpans
from spca_core.readers.table import Job
from spca_core.readers.wording import quoted

MISSING_WORDS = frozenset(
    {"na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "+nan", "nat", "null", "none", "nil"}
    | {"missing", "filtered", "no data", "\\n", "?", ".", "..", "...", "-", "--", "---", "–", "—"}
    | {"#n/a", "#na", "#n/a n/a", "#nv", "#div/0!", "#value!", "#num!", "#null!", "#ref!"}
    | {"1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind", "-nan(ind)"}
)
_SPACES = " \u00a0\u202f\u2009"
_PADDING = f"{_SPACES}\t\"'\u200b"
_LONGEST_NUMBER = 400
_MONEY = "$€£¥"
_SWAP_MARKS = str.maketrans(",.", ".,")
_SWAP_BYTES = np.frombuffer(bytes.maketrans(b",.", b".,"), np.uint8)

# Arrow's regular expressions. They see a decimal point, since commas are swapped beforehand.
_PLAIN = r"^[-+]?(([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?|(?i:inf|infinity))$"
_DRESSED = rf"^[-+−–({_MONEY}]*[0-9.,'’{_SPACES}]+([eEdD][-+−]?[0-9]+)?[-)%*{_MONEY}{_SPACES}]*$"
_UNDRESSING = [
    (r"\*+$", ""),
    (r"[−–]", "-"),
    (rf"^(\(?-?)[{_MONEY}][{_SPACES}]?|[{_SPACES}]?[%{_MONEY}]$", r"\1"),
    (r"^\((.*)\)$|^(.*)-$", r"-\1\2"),
    (r"(\.[0-9]*)[dD]([-+]?[0-9])", r"\1e\2"),
]
_BEYOND = r"^[<>≤≥]=? ?"
# A cycle threshold that was never reached is high, as is a reading past the detector's range.
TOO_HIGH = r"undetermined|undet[.,]?|no ?c[tq]|over(flow)?|ovrflw|(>=?|≥|above) ?u?lo[dq]"
_NOT_DETECTED = (
    rf"(?i)^({TOO_HIGH}|"
    r"(<=?|≤|below) ?(l?lo[dqr]|[mi]?[dqr][.,]?l[.,]?|l[dq]|(limit of )?detection( limit)?)"
    r"( ?\(.*\))?|n[.,/]? ?[dq][.,]?|b[.,]d[.,]?(l[.,]?)?|b(dl|ql|lq|l?lo[dq])|n/f|"
    r"(not |un|non-?)detect(ed|able)?)$"
)
_GROUPING = {None: f",'’{_SPACES}", "": "", ",": ",", ".": ",", " ": _SPACES, "'": "'’"}


def _number_pattern(decimal: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{groups}'’{_SPACES}]\d{{3}})+|\d+)"
    number = rf"(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eEdD][-+]?\d+)?"
    return re.compile(rf"[-+−({_MONEY}]{{0,3}}{number} ?[%){_MONEY}]?\*{{0,3}}", re.ASCII)


_WITH_POINT = _number_pattern(".", ",")
_WITH_COMMA = _number_pattern(",", ".")


def is_figure(cell: str) -> bool:
    """Whether a cell is a number in either convention, or says that one is missing or censored."""
    cell = cell.strip(_PADDING)
    if len(cell) > _LONGEST_NUMBER:
        return False
    if _is_number(cell) or cell.lower() in MISSING_WORDS:
        return True
    return _is_number(re.sub(_BEYOND, "", cell)) or re.match(_NOT_DETECTED, cell) is not None


def _is_number(cell: str) -> bool:
    return bool(_WITH_POINT.fullmatch(cell) or _WITH_COMMA.fullmatch(cell))


@dataclass(frozen=True)
class NumberFormat:
    """One file's way of writing numbers. `thousands` None accepts any proper grouping."""

    decimal: str
    thousands: str | None
    missing_words: list[str]
    # Filled while parsing: the notations that were met and deserve a note.
    met: set[str] = field(default_factory=set)

    def parse(self, cells: TextSpans, doubtful: Indices | None = None) -> tuple[Floats, Kinds]:
        """The cells' numbers and kinds.

        Plain numbers take one cast, and only the rest meets regular expressions. `doubtful`
        points at cells that are probably text, which would make that cast fail.
        """
        if self.decimal == ",":
            cells = TextSpans(_SWAP_BYTES.take(cells.letters), cells.spans)
        first, last = cells.first, cells.last
        is_filled = cells.spans[:, 1] > cells.spans[:, 0]
        is_plain = is_filled & (first >= ord("+")) & (first <= ord("9"))
        is_plain &= (last >= ord("0")) & (last <= ord("9"))
        if doubtful is not None:
            is_plain[doubtful] = False
        try:
            numbers = cells.floats(is_plain)
        except pa.ArrowInvalid:
            is_plain = _matches(cells.strings(), _PLAIN)
            numbers = cells.floats(is_plain)
        kinds = np.full(len(cells), NUMBER)
        rest = np.flatnonzero(~is_plain)
        numbers[rest], kinds[rest] = np.nan, np.where(is_filled[rest], TEXT, EMPTY)
        rest = rest[is_filled[rest] & ~self._begins_a_word.take(first[rest])]
        if len(rest):
            numbers[rest], kinds[rest] = self._parse_rest(cells.take(rest))
        return numbers, kinds

    @cached_property
    def _begins_a_word(self) -> Mask:
        """For each byte, whether it is a letter that begins no "inf", "bdl" or missing value."""
        taken = {*"abinou", *(word[0].lower() for word in self.missing_words)}
        letters = (chr(byte).lower() for byte in range(256))
        return np.array([char in ascii_lowercase and char not in taken for char in letters])

    def _parse_rest(self, cells: TextSpans) -> tuple[Floats, Kinds]:
        strings = pc.utf8_trim(cells.strings(), _PADDING)
        numbers, kinds = np.full(len(cells), np.nan), np.full(len(cells), TEXT)
        kinds[np.asarray(pc.binary_length(strings)) == 0] = EMPTY
        words = pc.ascii_lower(pa.array(self.missing_words, pa.string()))
        kinds[np.asarray(pc.is_in(pc.ascii_lower(strings), words))] = MISSING
        left = np.flatnonzero(kinds == TEXT)
        kinds[left[_matches(strings.take(left), _NOT_DETECTED)]] = CENSORED
        bounded = left[_matches(strings.take(left), _BEYOND)]
        if len(bounded):
            numbers[bounded] = self._stand_ins(strings.take(bounded))
            kinds[bounded[~np.isnan(numbers[bounded])]] = CENSORED
        left = left[_matches(strings.take(left), f"{_PLAIN}|{_DRESSED}")]
        if len(left):
            numbers[left] = self._parse_dressed(strings.take(left))
            kinds[left[~np.isnan(numbers[left])]] = NUMBER
        return numbers, kinds

    def _stand_ins(self, strings: Any) -> Floats:
        """Half of a positive limit for what lies below it, and otherwise the limit itself."""
        limits = self._parse_dressed(pc.replace_substring_regex(strings, _BEYOND, ""))
        return np.where(_matches(strings, "^[<≤]") & (limits > 0), limits / 2, limits)

    def _parse_dressed(self, strings: Any) -> Floats:
        """Numbers with grouping, currency, percent, brackets, stars or Fortran's exponent."""
        is_starred = np.asarray(pc.ends_with(strings, "*"))
        is_percent = np.asarray(pc.ends_with(strings, "%"))
        for pattern, replacement in _UNDRESSING:
            strings = pc.replace_substring_regex(strings, pattern, replacement)
        if marks := _GROUPING[self.thousands]:
            is_grouped = _matches(strings, rf"^[-+]?[1-9]\d{{0,2}}([{marks}]\d{{3}})+(\.\d*)?$")
            if is_grouped.any():
                example = strings[int(is_grouped.argmax())].as_py()
                self.met.add(re.findall(f"[{marks}]", example)[0])
                bare = pc.replace_substring_regex(strings, f"[{marks}]", "")
                strings = pc.if_else(is_grouped, bare, strings)
        is_number = _matches(strings, _PLAIN)
        for sign, has_it in [("%", is_percent), ("*", is_starred)]:
            if (has_it & is_number).any():
                self.met.add(sign)
        numbers = pc.if_else(is_number, strings, "nan").cast(pa.float64())
        return np.asarray(np.asarray(numbers) / np.where(is_percent, 100.0, 1.0))

    def report(self, job: Job) -> None:
        """Record the notations that parsing has met."""
        names = {",": "." if self.decimal == "," else ",", "’": "'"} | dict.fromkeys(_SPACES, " ")
        marks = sorted({names.get(mark, mark) for mark in self.met - {"%", "*"}})
        job.use(decimal=self.decimal, thousands=marks[0] if len(marks) == 1 else self.thousands)
        if self.decimal == ",":
            job.notes.append("Read commas as decimal marks.")
        job.notes.extend(f"Read {mark!r} inside numbers as grouping thousands." for mark in marks)
        if "%" in self.met:
            job.notes.append("Read percentages as fractions: 5% is 0.05.")
        if "*" in self.met:
            job.notes.append("Ignored the asterisks after numbers.")


def guess_number_format(
    sample: Iterable[tuple[int, str]], delimiter: str, job: Job
) -> NumberFormat:
    """From some cells, each with the number of its column."""
    options = job.options
    implied = {".": ",", ",": "."}.get(options.thousands or "")
    decimal = options.decimal or implied or _guess_decimal(sample, delimiter, job)
    # Numbers among the user's missing values are compared as numbers, later.
    stated = (word.strip() for word in options.missing_values or ())
    words = [*MISSING_WORDS, *(w for w in stated if w and w.isprintable() and not _is_number(w))]
    if decimal == ",":
        words = [word.translate(_SWAP_MARKS) for word in words]
    return NumberFormat(decimal, options.thousands, words)


def _guess_decimal(sample: Iterable[tuple[int, str]], delimiter: str, job: Job) -> str:
    points = commas = 0
    either: list[tuple[int, str]] = []
    small: list[int] = []
    for column, text in sample:
        cell = text.strip(_PADDING).lstrip("<>≤≥ ")
        if "." not in cell and "," not in cell:
            if len(cell) <= 4 and cell.removeprefix("-").isdecimal() and abs(float(cell)) < 1000:
                small.append(column)
            continue
        point, comma = bool(_WITH_POINT.fullmatch(cell)), bool(_WITH_COMMA.fullmatch(cell))
        points += point and not comma
        commas += comma and not point
        if point and comma:
            either.append((column, cell))
    if points or commas or not either:
        return "," if commas > points else "."
    # Every mark has three digits after it. Grouped counts share their columns with numbers below
    # 1000, which have no mark; fixed decimals do not, apart from a header of numbers.
    marked = {column for column, _ in either}
    unmarked = sum(column in marked for column in small)
    are_counts = unmarked > len(marked) or (unmarked > 0 and len(either) == 1)
    if "." in either[0][1]:  # Points are usually decimal, so it takes a file full of such cells.
        are_counts &= len(either) >= 8
    return _settle_ambiguous(either[0][1], delimiter, job, are_counts=are_counts)


def _settle_ambiguous(example: str, delimiter: str, job: Job, *, are_counts: bool) -> str:
    mark, other = (",", ".") if "," in example else (".", ",")
    if mark == "." and not (are_counts and delimiter in ";\t"):
        return "."
    groups = are_counts or delimiter == ","
    job.notes.append(
        f"Numbers such as {quoted(example)} are ambiguous: took the {mark!r} for a "
        f"{'thousands separator' if groups else 'decimal mark'}. If that is wrong, set the option "
        "decimal."
    )
    return other if groups else mark


def _matches(strings: Any, pattern: str) -> Mask:
    return np.asarray(pc.match_substring_regex(strings, pattern), dtype=bool)
