"""Encodings, delimiters, quoting and the ways to write a number."""

import csv
import io

import numpy as np
import pandas as pd
import pyarrow.csv
import pytest

from spca_core.errors import InputError
from spca_core.readers.formats import splitting
from tests.readers.tables import (
    HEADER,
    ROWS,
    X,
    as_text,
    assert_values,
    beside,
    load,
    measurements,
    names,
    noted,
)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("utf-8", "Größe µ"),
        ("utf-8-sig", "Größe µ"),
        ("utf-16", "Größe µ"),
        ("utf-16-le", "Größe µ"),
        ("utf-16-be", "Größe µ"),
        ("utf-32", "Größe µ"),
        ("cp1252", "Größe € µm"),
        ("cp1252", "é"),
        ("cp1252", "µ µ µ µ µ µ µ µ"),
        ("cp1251", "Температура воздуха в помещении"),
        ("cp932", "サンプルの測定温度です"),
    ],
)
def test_encodings(encoding, name):
    data = load(as_text([["id", name, *HEADER[2:]], *ROWS[1:]]).encode(encoding))
    assert data.feature_names[0] == name
    assert_values(data, X)


def test_a_code_page_is_called_ambiguous_and_can_be_stated():
    content = as_text([["id", "Łódź", *HEADER[2:]], *ROWS[1:]]).encode("cp1250")
    assert noted(load(content), "ambiguous", "encoding")
    assert load(content, encoding="cp1250").feature_names[0] == "Łódź"
    with pytest.raises(InputError, match="not valid utf-8"):
        load(content, encoding="utf-8")


@pytest.mark.parametrize(
    "written",
    [
        "cafe\u0301 thé été".encode(),
        "café\u00a0thé été".encode(),
        "café thé été\0\0".encode(),
        "café thé ét".encode() + "é".encode("cp1252"),
    ],
)
def test_names_are_brought_to_one_form(written):
    content = as_text(ROWS).encode().replace(b"alpha", written)
    assert load(content).feature_names[0] == "café thé été"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "\r\r\n", "\n\n"])
@pytest.mark.parametrize("delimiter", [",", ";", "\t", "|", " "])
def test_delimiters_and_line_ends(delimiter, line_end):
    data = load(as_text(ROWS, delimiter, lineterminator=line_end))
    assert_values(data, X)
    assert (data.feature_names, data.sample_names) == (HEADER[1:], names("s", 12))


def test_excel_declares_its_separator():
    assert_values(load("sep=:\n" + as_text(ROWS, ":")), X)


@pytest.mark.parametrize("padding", [", ", " , ", " ;  ", ",\t"])
def test_padded_cells(padding):
    data = load(as_text(ROWS).replace(",", padding))
    assert_values(data, X)
    assert data.feature_names == HEADER[1:]


def test_a_delimiter_ends_every_line():
    assert_values(load(as_text(ROWS, lineterminator=",\n")), X)
    data = load(as_text(ROWS[:1]) + as_text(ROWS[1:], lineterminator=",\n"))
    assert data.feature_names == HEADER[1:]


def test_aligned_columns_with_spaces_in_the_names():
    frame = pd.DataFrame(X - 5, index=["lot a", *names("lot b ", 11)], columns=HEADER[1:])
    data = load(frame.to_string())
    assert_values(data, (X - 5).round(4))
    assert data.sample_names == list(frame.index)


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
def test_quotes_hold_delimiters_quotes_and_line_ends(quoting):
    awkward = ["Smith, J", 'the 5" one', "two\nlines", *names("s", 9)]
    data = load(as_text([HEADER, *beside(awkward, X)], quoting=quoting))
    assert_values(data, X)
    assert data.sample_names == awkward


@pytest.mark.parametrize("closed_later", [False, True])
def test_a_stray_quote_swallows_no_rows(closed_later):
    samples = names("s", 12)
    samples[2] = '"open'
    samples[7] = 'five inch"' if closed_later else "s8"
    text = "\n".join("\t".join(map(str, row)) for row in [HEADER, *beside(samples, X)])
    assert_values(load(text), X)


def test_blocks_do_not_end_inside_quotes(monkeypatch):
    monkeypatch.setattr(splitting, "_BLOCK", 7)
    samples = [f"first line\nsecond {number}" for number in range(12)]
    data = load([HEADER, *beside(samples, X)])
    assert_values(data, X)
    assert data.sample_names == samples


@pytest.mark.parametrize("delimiter", [";", "\t", " ", ","])
@pytest.mark.parametrize("with_names", [True, False])
def test_decimal_commas(delimiter, with_names):
    rows = ROWS if with_names else X.tolist()
    data = load(as_text([[str(c).replace(".", ",") for c in row] for row in rows], delimiter))
    assert_values(data, X)
    assert noted(data, "decimal")


@pytest.mark.parametrize(
    ("cell", "other", "value"),
    [
        ("1,234,567.5", "2.5", 1234567.5),
        ("1,234", "2.5", 1234),
        ("1.234.567,5", "2,5", 1234567.5),
        ("1.234", "2,5", 1234),
        ("1 234,5", "2,5", 1234.5),
        ("1\u202f234,5", "2,5", 1234.5),
        ("1'234.5", "2.5", 1234.5),
        ("−1.5", "2.5", -1.5),
        ("+1.5E+02", "2.5", 150),
        ("1,5E-02", "2,5", 0.015),
        ("1.5D+02", "2.5", 150),
        (".5", "2.5", 0.5),
        ("5.", "2.5", 5),
        ("(1,200.50)", "2.5", -1200.5),
        ("12.50-", "2.5", -12.5),
        ("-$12.50", "2.5", -12.5),
        ("12,50 €", "2,5", 12.5),
        ("12.5%", "2.5", 0.125),
    ],
)
def test_ways_to_write_a_number(cell, other, value):
    data = load(f"a;b\n{other};{cell}\n{other};{other}\n{other};{other}\n")
    assert_values(data, [[2.5, value], [2.5, 2.5], [2.5, 2.5]])


def test_three_digits_after_a_mark_are_called_ambiguous():
    text = "a;b\n1,234;2,500\n3,125;4,750\n"
    assert_values(load(text), [[1.234, 2.5], [3.125, 4.75]])
    assert noted(load(text), "ambiguous", "decimal")
    assert_values(load(text, thousands=","), [[1234, 2500], [3125, 4750]])
    assert_values(load("a\tb\n1,234\t25\n310\t4\n"), [[1234, 25], [310, 4]])


def test_points_that_group_counts():
    table = np.arange(60, 2460, 100).reshape(8, 3)[::-1] + np.arange(8)[:, None] ** 2
    rows = [list("abc"), *([f"{n:,}".replace(",", ".") for n in row] for row in table)]
    data = load(as_text(rows, ";"))
    assert_values(data, table)
    assert noted(data, "ambiguous", "thousands")
    fixed = [["id", "x"], *([f"s{i}", f"{n / 1000:.3f}"] for i, n in enumerate(range(1001, 1013)))]
    assert load(as_text(fixed, ";")).values.max() == 1.012


def test_mixed_decimal_marks_are_refused():
    with pytest.raises(InputError, match=r'Row 3, column 2 \("b"\) holds "4,5".*decimal'):
        load("a;b\n1.5;2.5\n3.5;4,5\n5.5;6.5\n")
    with pytest.raises(InputError, match="decimal"):
        load("a;b;c\n1.5;2.5;1,5\n3.5;4.5;2,5\n5.5;6.5;3,5\n")


@pytest.mark.parametrize(
    "word", ["", " ", "NA", "n/a", "NaN", "null", "None", ".", "-", "?", "#N/A", "#DIV/0!", "-Inf"]
)
def test_missing_values_are_counted_at_load(word):
    rows, expected = [list(row) for row in ROWS], X.copy()
    for i, j in [(0, 0), (4, 2), (11, 3)]:
        rows[i + 1][j + 1], expected[i, j] = word, np.nan
    data = load(rows)
    assert_values(data, expected)
    assert data.n_missing == 3
    assert noted(data, "Missing: 3 values")


@pytest.mark.parametrize("code", [-99.99, -999, -9999, 9999])
def test_a_code_far_from_the_data_means_missing(code):
    values = X.copy()
    values[3, 1] = code
    data = load(values.tolist())
    assert_values(data, np.where(values == code, np.nan, values))
    assert noted(data, f"{code:g}", "missing")
    assert_values(load(values.tolist(), missing_values=[]), values)


@pytest.mark.parametrize("code", [-99.99, -99, -999, 999, 9999])
def test_a_code_within_the_data_is_a_number(code):
    values = ((measurements(30, 5) - 5) * abs(code)).round(2)
    values[3, 1] = code
    assert_values(load(values.tolist()), values)


def test_own_missing_values():
    data = load("a,b\n1.5,bdl\n-1,2.5\n3.5,NA\n", missing_values=["BDL", -1])
    assert_values(data, [[1.5, np.nan], [np.nan, 2.5], [3.5, np.nan]])


def test_numbers_are_read_exactly():
    values = np.random.default_rng(0).normal(size=(20, 5)) * 10.0 ** np.arange(-200, 300, 100)
    assert np.array_equal(load(values.tolist()).values, values)


def test_titles_and_footers_are_why_no_csv_library_splits_the_text():
    text = as_text([["A title"], *ROWS, ["The end"]])
    assert_values(load(text), X)
    with pytest.raises(pd.errors.ParserError, match="Expected 1 fields"):
        pd.read_csv(io.StringIO(text), header=None, dtype=str)
    with pytest.raises(pyarrow.ArrowInvalid, match="Expected 1 columns"):
        pyarrow.csv.read_csv(io.BytesIO(text.encode()))


def test_no_break_spaces_between_aligned_columns():
    data = load(as_text(ROWS, " ").replace("id ", "id\u00a0"))
    assert_values(data, X)
    assert data.feature_names == ROWS[0][1:]
