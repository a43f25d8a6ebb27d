"""Titles, headers, describing columns and orientation, one kind of file at a time."""

import io

import numpy as np
import pandas as pd
import pytest

from spca_core.errors import InputError
from spca_core.readers import ReadOptions, inspect
from tests.readers.tables import (
    HEADER,
    ROWS,
    X,
    as_text,
    assert_values,
    beside,
    counts,
    load,
    measurements,
    names,
    noted,
    transposed,
)

SPECTRA = measurements(9, 30, seed=1)
WAVELENGTHS = list(range(900, 960, 2))
GENES = [f"ENSG{number:011d}" for number in range(3, 93, 3)]
CLASSES = ["ill", "well", "ill"] * 3


@pytest.mark.parametrize("padded", [False, True])
@pytest.mark.parametrize(
    ("above", "below"),
    [
        ([["Results of 2020"]], []),
        ([["Results"], []], [[], ["Source: our lab"]]),
        ([["# made by a script"], ["# version 2", " build 7"]], [["# end"]]),
        ([["Instrument", "XR-2"], ["Scans", 32], ["Gain", 1.5]], [["End of report"]]),
        ([["Scans", 32], ["Gain", 1.5], []], [[], ["Rows", 12], ["Errors", 0]]),
        ([["Acme", " Inc."], [], []], [["Total", *X.sum(axis=0)]]),
        ([], [[], ["Mean", *X.mean(axis=0)], ["SD", *X.std(axis=0)], ["Max", *X.max(axis=0)]]),
    ],
)
def test_titles_and_footers(above, below, padded):
    rows = [*above, *ROWS, *below]
    data = load([row + [""] * (5 - len(row)) for row in rows] if padded else rows)
    assert_values(data, X)
    assert data.feature_names == HEADER[1:]
    assert noted(data, "Skipped")


def test_empty_rows_and_columns():
    rows = [["", *row[:3], "", *row[3:], ""] for row in ROWS]
    data = load([[""] * 8, rows[0], [], *rows[1:5], [""] * 8, *rows[5:], [""] * 8])
    assert_values(data, X)
    assert data.sample_names == names("s", 12)


def test_comments_subheadings_and_repeated_headers_inside_a_table():
    assert_values(load([*ROWS[:4], ["# pause"], *ROWS[4:]]), X)
    assert_values(load([*ROWS[:4], [], ["Second batch", "", "", "", ""], *ROWS[4:]]), X)
    assert_values(load([*ROWS[:4], ["Second batch"], *ROWS[4:8], HEADER, *ROWS[8:]]), X)


def test_names_may_begin_with_a_hash():
    assert load([HEADER, *beside(names("#", 12), X)]).sample_names == names("#", 12)


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_numpy_comments_its_header(delimiter):
    file = io.BytesIO()
    np.savetxt(file, X, header="run 4\n" + delimiter.join(HEADER[1:]), delimiter=delimiter)
    data = load(file.getvalue())
    assert_values(data, X)
    assert data.feature_names == HEADER[1:]


def returns_library(delimiter, header):
    months = [year * 100 + month for year in (1998, 1999) for month in range(1, 13)]
    first, second = (measurements(24, len(header), seed) - 5 for seed in (1, 2))
    first = first.round(2)
    first[:3, 0] = -99.99

    def table(title, dates, values):
        lines = [
            delimiter.join([f"{d:6}", *(f"{v:7.2f}" for v in row)])
            for d, row in zip(dates, values, strict=True)
        ]
        return [f"  {title}", delimiter.join(["", *header]), *lines, "", ""]

    lines = [
        "Built from the 202001 database, with 2 sorts, by a script.",
        "Missing data are shown as -99.99 or -999.",
        "",
        *table("Value weighted -- Monthly", months, first),
        *table("Equal weighted -- Monthly", months, second),
        *table("Annual, January to December", [1998, 1999], second[:2]),
        "Copyright 2020 A. Author",
    ]
    return "\r\n".join(lines), np.where(first == -99.99, np.nan, first), second.round(2)


@pytest.mark.parametrize(
    ("delimiter", "header"),
    [
        (",", ["Food", "Beer", "Smoke", "Games"]),
        (" ", ["Food", "Beer", "Smoke", "Games"]),
        (",", ["Mom"]),
        (",", ["Lo 10", *"23456789", "Hi 10"]),
        (",", ["SMALL LoBM", "ME1 BM2", "BIG HiBM"]),
    ],
)
def test_stacked_tables_of_returns(delimiter, header):
    text, first, second = returns_library(delimiter, header)
    reading = inspect(text.encode(), "returns")
    assert_values(reading.dataset, first)
    assert reading.dataset.feature_names == header
    assert reading.dataset.sample_names[0] == "199801"
    assert reading.tables[:2] == (
        "table 1: Value weighted -- Monthly",
        "table 2: Equal weighted -- Monthly",
    )
    other = inspect(text.encode(), "returns", ReadOptions(table=reading.tables[1]))
    assert_values(other.dataset, second)
    assert_values(inspect(text.encode(), "returns", other.guessed).dataset, second)
    assert_values(load(text, table=reading.tables[2]), second[:2])


def test_a_small_first_table_yields_to_the_main_one():
    data = load([["setting", "low", "high"], ["gain", 1, 2], ["slit", 3, 5], [], *ROWS])
    assert_values(data, X)
    assert noted(data, "also holds", "table 1")


@pytest.mark.parametrize("corner", [[], [""], ["sample"], ["Spectrum of"]])
@pytest.mark.parametrize("axis", [WAVELENGTHS, (1e7 / np.array(WAVELENGTHS)).round(2).tolist()])
def test_a_header_of_wavelengths(corner, axis):
    data = load([[*corner, *axis], *beside(names("s", 9), SPECTRA)])
    assert_values(data, SPECTRA)
    assert data.axis.tolist() == axis


@pytest.mark.parametrize("name", ["inf", "-Infinity"])
@pytest.mark.parametrize("place", [0, 11, 29])
def test_infinity_in_a_header_of_numbers_is_a_name_like_any_other(name, place):
    def read_with(word):
        header = ["sample", *range(place), word, *range(place + 1, 30)]
        return load([header, *beside(names("s", 9), SPECTRA)])

    data = read_with(name)
    assert_values(data, read_with("abc").values)
    assert data.sample_names == names("s", 9)
    assert name in [*data.feature_names, *data.labels]


def test_a_header_of_wavelengths_without_names():
    assert_values(load([WAVELENGTHS, *SPECTRA.tolist()]), SPECTRA)
    rising = np.cumsum(SPECTRA, axis=1).round(4)
    assert_values(load([WAVELENGTHS, *rising.tolist()]), rising)


def test_two_axes_above_spectra():
    second = (1e7 / np.array(WAVELENGTHS)).round(1)
    data = load([["nm", *WAVELENGTHS], ["", *second], *beside(names("s", 9), SPECTRA)])
    assert_values(data, SPECTRA)
    assert data.feature_labels.iloc[:, 0].tolist() == second.tolist()


def test_a_row_of_units():
    assert_values(load([HEADER, ["", *"----"], *ROWS[1:]]), X)
    data = load([HEADER, ["", "mg", "mg", "%", "%"], *ROWS[1:]])
    assert_values(data, X)
    assert data.feature_labels.iloc[:, 0].tolist() == ["mg", "mg", "%", "%"]


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("shape", [(12, 4), (3, 3), (5, 40), (40, 2)])
def test_pandas_default_names(shape, index):
    values = measurements(*shape)
    assert_values(load(pd.DataFrame(values).to_csv(index=index)), values)


def test_pandas_index_written_twice_and_header_of_two_levels():
    twice = pd.read_csv(io.StringIO(pd.DataFrame(X, columns=HEADER[1:]).to_csv())).to_csv()
    assert_values(load(twice), X)
    columns = pd.MultiIndex.from_product([["open", "close"], ["a", "b"]])
    frame = pd.DataFrame(X, pd.Index(names("s", 12), name="lot"), columns)
    assert_values(load(frame.to_csv()), X)


@pytest.mark.parametrize("row_names", [names("s", 12), list(range(1, 13)), list(range(40, 4, -3))])
@pytest.mark.parametrize("delimiter", [" ", "\t"])
def test_r_writes_the_header_one_cell_short(delimiter, row_names):
    data = load(as_text([HEADER[1:], *beside(row_names, X)], delimiter))
    assert_values(data, X)
    assert data.feature_names == HEADER[1:]
    assert data.sample_names == [str(name) for name in row_names]


def test_duplicate_names_are_numbered():
    data = load([["id", "a", "b", "a", "a"], *beside(["s", "s", *names("t", 10)], X)])
    assert data.feature_names == ["a", "b", "a (2)", "a (3)"]
    assert data.sample_names[:2] == ["s", "s (2)"]


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("PatientID", [1042, 17, 933, 5, 88, 61, 7000, 12, 3, 450, 29, 71]),
        ("code", [f"{number:03d}" for number in range(5, 60, 5)] + ["100"]),
        ("No.", list(range(1, 13))),
        ("run order", list(range(12))),
        ("Date", [f"2020-01-{day:02d}" for day in range(1, 13)]),
        ("when", [20200100 + day for day in range(1, 13)]),
        ("Year", list(range(1990, 2002))),
        ("Time (s)", [step / 2 for step in range(12)]),
        ("sample", [*range(101, 112), "111b"]),
    ],
)
def test_identifiers_counters_and_dates_become_names(heading, cells):
    data = load([[heading, *HEADER[1:]], *beside(cells, X)])
    assert_values(data, X)
    assert data.sample_names == [str(cell) for cell in cells]


def test_classes_become_labels_and_keep_their_type():
    kinds, codes = ["a", "b", "NA"] * 4, [0, 1] * 6
    data = load([["kind", *HEADER[1:], "target"], *beside(kinds, X, codes)])
    assert_values(data, X)
    assert data.labels["target"].tolist() == codes
    assert data.labels["kind"].isna().sum() == 4
    assert data.labels.index.equals(pd.RangeIndex(12))


@pytest.mark.parametrize("style", ["%g", "%16.7e"])
@pytest.mark.parametrize("codes", [[1, 2, 3] * 3, [-1] * 4 + [1] * 5])
def test_series_with_a_class_first_and_no_header(codes, style):
    file = io.BytesIO()
    np.savetxt(
        file, np.column_stack([codes, SPECTRA]), fmt=style, delimiter="\t" if style == "%g" else ""
    )
    data = load(file.getvalue())
    assert_values(data, SPECTRA)
    assert data.labels.iloc[:, 0].tolist() == codes


def test_a_class_before_whole_numbered_series():
    series = counts(20, 24) + 50
    assert_values(load(beside([1, 2] * 10, series)), series)


@pytest.mark.parametrize("pattern", ["{}", "X{}", "{} nm", "NIR.{}", "wl_{}"])
def test_responses_beside_an_axis(pattern):
    header = ["Brix", *(pattern.format(w) for w in WAVELENGTHS), "fat"]
    rows = [header, *beside(X[:9, 0], SPECTRA, X[:9, 1])]
    for data in (load(rows), load(transposed(rows))):
        assert_values(data, SPECTRA)
        assert data.labels["fat"].tolist() == X[:9, 1].tolist()
        assert data.axis.tolist() == WAVELENGTHS


def test_a_response_beside_numbered_features():
    data = load([["Brix", *names("wl", 30)], *beside(X[:9, 0], SPECTRA)])
    assert_values(data, SPECTRA)
    assert data.axis is None


@pytest.mark.parametrize("heading", ["Wavelength (nm)", "cm-1", "Raman Shift", "", None])
def test_spectra_in_columns(heading):
    header = [] if heading is None else [[heading, *"abcdefghi"]]
    data = load([*header, *beside(WAVELENGTHS, SPECTRA.T)])
    assert_values(data, SPECTRA)
    assert data.axis.tolist() == WAVELENGTHS


def test_an_instrument_export_of_one_spectrum():
    above = [["TITLE", "leaf"], ["NPOINTS", 30], ["FIRSTX", 900], ["XYDATA"]]
    below = [[], ["[Extended]"], ["Gain", 4], ["Slit", 2]]
    assert_values(load([*above, *beside(WAVELENGTHS, SPECTRA[0]), *below]), SPECTRA[:1])


def test_feature_counts():
    table = counts(30, 4)
    header = ["Geneid", "Chr", "Start", "End", "Strand", "Length", *names("x/run", 4)]
    starts = np.arange(30) ** 3 + 100
    annotation = [[1, 2, "X"] * 10, starts, starts + 900, ["+", "-"] * 15, counts(30, 1, 3)]
    rows = [
        ["# Program:counter v2; Command: -a genes.gtf"],
        header,
        *beside(GENES, *annotation, table),
    ]
    data = load(as_text(rows, "\t"))
    assert_values(data, table.T)
    assert list(data.feature_labels) == header[1:6]


@pytest.mark.parametrize(
    ("corner", "row_names", "column_names"),
    [
        ("", GENES, list("abcd")),
        ("", ["TP53", "RPL3", "SLC2A1", "OAS", *names("Q", 26)], list("abcd")),
        ("gene_id", names("g", 30), list("abcd")),
        ("EntrezGeneID", [number**2 + 7 for number in range(30)], list("abcd")),
        ("#OTU ID", list(range(30)), list("abcd")),
        ("", names("q", 30), names("GSM10", 4)),
        ("", names("q", 30), ["ctrl_1", "ctrl_2", "treated_1", "treated_2"]),
    ],
)
def test_names_tell_that_features_are_in_rows(corner, row_names, column_names):
    table = counts(30, 4)
    data = load([[corner, *column_names], *beside(row_names, table)])
    assert_values(data, table.T)
    assert data.sample_names == column_names


def test_gene_names_in_the_header_keep_observations_in_rows():
    assert_values(load([["gene", *GENES], *beside(names("s", 9), SPECTRA)]), SPECTRA)


def test_counters_below_a_table_of_counts():
    table = counts(30, 2)
    assert_values(load([*beside(GENES, table), ["__no_feature", 9000, 8000]]), table.T)


def test_annotation_rows():
    age, grade = [61, 45, 70, 38, 52, 66, 49, 58, 73], [1, 2, 3] * 3
    rows = [["", *names("p", 9)], ["age", *age], ["state", *CLASSES], ["grade", *grade]]
    data = load([*rows, *beside(GENES, SPECTRA.T)])
    assert_values(data, SPECTRA)
    assert data.labels.to_dict("list") == {"age": age, "state": CLASSES, "grade": grade}


def test_a_gene_without_description_stays_a_gene():
    rows = beside(GENES, ["", *names("about ", 29)], SPECTRA.T)
    assert_values(load([["id", "description", *names("p", 9)], *rows]), SPECTRA)


def test_rows_without_values_stay():
    table = SPECTRA.T.astype(object)
    table[[0, 7, 29]] = ""
    data = load([["gene", *names("p", 9)], *beside(GENES, table)])
    assert (data.feature_names, data.n_missing) == (GENES, 27)


def test_shape_alone_does_not_transpose_and_the_note_says_so():
    tall = measurements(300, 3)
    rows = [["", "a", "b", "c"], *beside(names("q", 300), tall)]
    assert_values(load(rows), tall)
    assert noted(load(rows), "ambiguous", "features_in_rows")
    flipped = load(rows, features_in_rows=True)
    assert_values(flipped, tall.T)
    assert flipped.sample_names == ["a", "b", "c"]


PLAIN = {
    "normal": lambda rng, shape: rng.normal(size=shape).round(3),
    "counts": lambda rng, shape: rng.poisson(rng.lognormal(2, 1.5, shape[1]), shape),
    "genotypes": lambda rng, shape: rng.integers(0, 3, shape),
    "binary": lambda rng, shape: rng.integers(0, 2, shape),
    "ratings": lambda rng, shape: rng.integers(1, 6, shape),
    "sorted column": lambda rng, shape: (v := rng.uniform(size=shape).round(6))[v[:, 0].argsort()],
    "growth curves": lambda rng, shape: rng.uniform(size=shape).cumsum(axis=1).round(4),
    "random walks": lambda rng, shape: rng.normal(size=shape).cumsum(axis=1).round(4),
    "rising columns": lambda rng, shape: rng.uniform(size=shape).cumsum(axis=0).round(4),
    "arange": lambda rng, shape: np.arange(shape[0] * shape[1]).reshape(shape),
}


@pytest.mark.parametrize("kind", PLAIN)
def test_plain_matrices_lose_nothing(kind):
    rng = np.random.default_rng(0)
    for shape in [(1, 5), (2, 2), (3, 3), (4, 6), (5, 1), (8, 3), (6, 12), (25, 8), (40, 60)]:
        values = PLAIN[kind](rng, shape)
        assert_values(load(values.tolist()), values)
        assert_values(load([names("v", shape[1]), *values.tolist()]), values)


@pytest.mark.parametrize("row", [1, 5, 12])
@pytest.mark.parametrize("column", [1, 4])
def test_a_stray_word_is_reported_where_it_stands(row, column):
    rows = [list(cells) for cells in ROWS]
    rows[row][column] = "oops"
    where = rf'Row {row + 1}, column {column + 1} \("{HEADER[column]}"\) holds "oops"'
    with pytest.raises(InputError, match=where):
        load(rows)


@pytest.mark.parametrize("place", [(0, 0), (0, 2), (5, 0), (11, 0), (11, 3)])
def test_a_stray_word_in_a_bare_matrix(place):
    values = X.astype(object)
    values[place] = "oops"
    with pytest.raises(InputError, match=f"Row {place[0] + 1}, column {place[1] + 1} holds"):
        load(values.tolist())


def test_a_stray_word_in_the_first_row_of_a_narrow_table_is_no_header():
    with pytest.raises(InputError, match="Row 2, column 2"):
        load([HEADER[:3], ["s1", "oops", 1.5], *(row[:3] for row in ROWS[2:])])


def test_many_censored_values_do_not_make_a_label():
    values = X.astype(object)
    values[:8, 2] = "<LOD"
    values[:8, 3] = ">range"
    with pytest.raises(InputError, match="8 such cells"):
        load([HEADER[1:], *values.tolist()])
    assert load([HEADER[1:4], *values[:, :3].tolist()]).p == 3


def test_rows_of_another_length_are_refused():
    with pytest.raises(InputError, match=r"Row 13 has 3 cells.*cut short"):
        load([*ROWS[:-1], ROWS[-1][:3]])
    with pytest.raises(InputError, match="Row 5 has 4 cells where 5"):
        load([*ROWS[:4], ROWS[4][:4], *ROWS[5:]])
    with pytest.raises(InputError, match="Row 5 has 6 cells where 5"):
        load([*ROWS[:4], [*ROWS[4], 7], *ROWS[5:]])
    assert load([*ROWS[:4], ROWS[4][:4], *ROWS[5:]], missing_values=[""]).n_missing == 1
