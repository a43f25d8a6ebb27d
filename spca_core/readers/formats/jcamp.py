"""JCAMP-DX: labelled records, with the ordinates in plain or compressed form.

The jcamp package (1.3.2) is not used: it decodes a repeat count above 9 to wrong values, and fails
on a repeated value and on "?". test_the_forms_that_the_jcamp_package_misreads holds those lines.
"""

import re
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.grid import Floats
from spca_core.readers.parts import Part, table_of_spectra
from spca_core.readers.table import Job, Table, likeliest
from spca_core.readers.wording import quoted

_DATA = ("XYDATA", "XYPOINTS", "PEAKTABLE", "DATATABLE")
_AXES = {"1/CM": "Wavenumber (1/cm)", "HZ": "Frequency (Hz)", "SECONDS": "Time (s)"}
_AXES |= dict.fromkeys(("NANOMETERS", "NM"), "Wavelength (nm)") | {"MICROMETERS": "Wavelength (µm)"}
_TOKEN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]\d+)?|[@%A-Za-s]\d*\.?\d*|[^\s,;]")
# A letter stands for a number's sign and first digit, and says what kind of number it is.
_VALUE, _DIFFERENCE, _REPEAT = range(3)
_LETTERS = {
    letter: (kind, f"{sign}{digit}")
    for kind, sign, letters in [
        (_VALUE, "", "@ABCDEFGHI"),
        (_VALUE, "-", " abcdefghi"),
        (_DIFFERENCE, "", "%JKLMNOPQR"),
        (_DIFFERENCE, "-", " jklmnopqr"),
        (_REPEAT, "", " STUVWXYZs"),
    ]
    for digit, letter in enumerate(letters)
} | {"?": (_VALUE, "nan")}


def is_jcamp(text: bytes) -> bool:
    starts = re.match(rb"(?i)(\s*\$\$.*\n)*\s*##\s*(TITLE|JCAMP)[^=\n]*=", text[:2000])
    return bool(starts and re.search(rb"(?i)##\s*(XY|PEAK|DATA) ?(DATA|POINTS|TABLE)\s*=", text))


def read_jcamp(text: bytes, job: Job) -> Table:
    """A file may link blocks of several kinds, such as spectra and their peak tables."""
    kinds: dict[str, list[Part]] = {}
    cells = 0
    for number, (about, form, lines) in enumerate(_blocks(text.decode()), start=1):
        name = " ".join(about.get("TITLE", "").split()) or f"spectrum {number}"
        try:
            job.check_side(count := int(_number(about, "NPOINTS", 0)))
            job.limits.check_cells(cells := cells + max(count, 0))
            with np.errstate(over="raise", invalid="raise"):
                axis, values = _spectrum(about, form, lines, count)
        except InputError:
            raise
        except (ValueError, KeyError, IndexError, ArithmeticError) as error:
            raise InputError(
                f"The JCAMP-DX block {quoted(name)} is cut short or damaged: its numbers do not "
                "agree with its header. Export it again."
            ) from error
        units = about.get("XUNITS", "").strip()
        title = _AXES.get(units.upper(), units)
        layout = "points" if "++" in form else "pairs"
        kind = f"{about.get('DATATYPE', 'data').strip()} ({layout} in {units})"
        unit = about.get("YUNITS", "").strip()
        part = Part(values=values[None], name=name, axis=axis, title=title, unit=unit)
        kinds.setdefault(kind, []).append(part)
    if not kinds:
        raise InputError("The JCAMP-DX file holds no spectrum. Export one with XYDATA.")
    sizes = [sum(part.values.size for part in parts) for parts in kinds.values()]
    parts = list(kinds.values())[job.choose("blocks of type", list(kinds), likeliest(sizes))]
    return table_of_spectra(parts, "block", job)


def _blocks(text: str) -> Iterator[tuple[dict[str, str], str, str]]:
    """Each table's header, its form such as (X++(Y..Y)), and its lines."""
    about: dict[str, str] = {}
    for record in re.split(r"(?m)^[ \t]*##", re.sub(r"\$\$.*", "", text))[1:]:
        label, _, value = record.partition("=")
        label = re.sub(r"[\s/_-]", "", label).upper()
        if label == "TITLE":
            about = {}
        about[label] = value
        if label in _DATA:
            form, _, lines = value.partition("\n")
            form = form.replace(" ", "").upper()
            if label != "DATATABLE":
                yield about, form, lines
            elif "(I.." not in form:  # The imaginary part of an NMR spectrum.
                yield _page(about, form), form, lines


def _page(about: dict[str, str], form: str) -> dict[str, str]:
    """The header of one page of NTUPLES, where each record lists all the variables."""
    symbols = [symbol.strip().upper() for symbol in about.get("SYMBOL", "").split(",")]
    used = re.findall(r"[A-Z]\d*", form.partition(",")[0])
    page = about | {"TITLE": f"{about.get('TITLE', '')} {about.get('PAGE', '')}"}
    for role, symbol in zip("XY", used, strict=False):
        names = {"FIRST": f"FIRST{role}", "LAST": f"LAST{role}", "FACTOR": f"{role}FACTOR"}
        names |= {"UNITS": f"{role}UNITS"} | ({"VARDIM": "NPOINTS"} if "++" in form else {})
        for label, name in names.items():
            entries = dict(zip(symbols, about.get(label, "").split(","), strict=False))
            if entries.get(symbol, "").strip():
                page[name] = entries[symbol]
    return page


def _number(about: dict[str, str], label: str, default: float | None = None) -> float:
    if default is not None and not about.get(label, "").strip():
        return default
    return float(about[label].split()[0].replace(",", "."))


def _spectrum(about: dict[str, str], form: str, lines: str, count: int) -> tuple[Floats, Floats]:
    if "++" in form:
        values = np.array(_ordinates(lines, count))
        axis = np.linspace(_number(about, "FIRSTX"), _number(about, "LASTX"), len(values))
    else:
        width = len(re.findall("[A-Z]", form.partition("..")[0]))
        cells = re.findall(r"[^\s,;()]+", lines)
        axis = np.array(cells[::width], dtype=float) * _number(about, "XFACTOR", 1)
        values = np.array([cell.replace("?", "nan") for cell in cells[1::width]], dtype=float)
    if not 0 < len(values) == len(axis) == (count or len(axis)) or not np.isfinite(axis).all():
        raise ValueError("The number of points is not the stated one.")
    return axis, values * _number(about, "YFACTOR", 1)


def _ordinates(lines: str, count: int) -> list[float]:
    """Each line begins with its position, which the header gives more exactly."""
    rows = [line for line in lines.split("\n") if line.strip()]
    with suppress(ValueError):
        plain = [[float(cell) for cell in row.split()][1:] for row in rows]
        if sum(map(len, plain)) == count:
            return [value for row in plain for value in row]
    values: list[float] = []
    repeats_last = False
    for row in rows:
        found, ends_in_difference = _expand(_TOKEN.findall(row)[1:], count + 1 - len(values) + 1)
        # After a difference the next line repeats the last value, as a check.
        is_check = repeats_last and found and np.isclose(found[0], values[-1], rtol=1e-12)
        is_closing = repeats_last and len(found) == 1 and len(values) == count
        values += found[1:] if is_check or is_closing else found
        repeats_last = ends_in_difference
    return values


def _expand(tokens: list[str], most: int) -> tuple[list[float], bool]:
    values: list[float] = []
    step = None
    for token in tokens:
        kind, start = _LETTERS.get(token[0], (_VALUE, token[0]))
        number = float(start + token[1:])
        if kind == _REPEAT:
            if len(values) + number - 1 > most:
                raise ValueError("More points than the header states.")
            values += [values[-1] + (step or 0) * times for times in range(1, int(number))]
        else:
            step = number if kind == _DIFFERENCE else None
            values.append(number if step is None else values[-1] + step)
    return values, step is not None
