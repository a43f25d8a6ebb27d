"""Correlation, covariance and distance matrices."""

import numpy as np
import pandas as pd
import pytest

import spca_core as sp
from tests.readers.tables import (
    assert_values,
    beside,
    load,
    measurements,
    names,
    noted,
    other_reading,
    reading_of,
    saved,
)


def correlations(size):
    """With names that would be taken for labels in a table of observations."""
    values = np.corrcoef(measurements(size, 60) + measurements(1, 60, seed=1) / 2).round(2)
    values[0, 1] = values[1, 0] = -0.1
    return [*names("v", size - 2), "sex", "y"], values


def printed(values, keeps, diagonal=1.0, blank=""):
    return [
        [diagonal if i == j else v if keeps(i, j) else blank for j, v in enumerate(row)]
        for i, row in enumerate(values.tolist())
    ]


FORMS = {
    "whole": lambda c: c.tolist(),
    "lower": lambda c: printed(c, np.greater),
    "upper": lambda c: printed(c, np.less, blank="NA"),
    "zeros above": lambda c: printed(c, np.greater, blank=0),
    "no diagonal": lambda c: printed(c, np.greater, diagonal=""),
    "short rows": lambda c: [row[: i + 1] for i, row in enumerate(c.tolist())],
}


@pytest.mark.parametrize("size", [4, 35])
@pytest.mark.parametrize("form", FORMS)
def test_whole_and_triangular_matrices(form, size):
    header, values = correlations(size)
    rows = [[name, *row] for name, row in zip(header, FORMS[form](values), strict=True)]
    data = reading_of([["", *header], *rows]).dataset
    assert_values(data, values)
    assert data.is_covariance
    assert data.feature_names == header
    assert noted(data, "correlation matrix", "n_samples")


@pytest.mark.parametrize("columns", [7, 6])
def test_a_matrix_as_journals_print_it(columns):
    header, values = correlations(7)
    cells = [row[:columns] for row in printed(values, np.greater, diagonal="—")]
    cells[3][0] = f"{values[3, 0]}**"
    rows = beside(header, measurements(7, 2), cells)
    data = load([["Variable", "M", "SD", *range(1, columns + 1)], *rows])
    assert_values(data, values)
    assert (data.feature_names, list(data.feature_labels)) == (header, ["M", "SD"])


def test_columns_in_another_order_than_the_rows():
    values = correlations(6)[1]
    data = load(pd.DataFrame(values, names("v", 6), names("v", 6)).iloc[:, ::-1].to_csv())
    assert_values(data, values)
    assert (data.is_covariance, data.feature_names) == (True, names("v", 6))


def test_a_stray_word_at_the_tip_of_a_triangle_is_reported():
    header, values = correlations(9)
    rows = beside(header, FORMS["lower"](values))
    rows[0][1] = "one"
    with pytest.raises(sp.InputError, match="Row 2, column 2"):
        load([["", *header], *rows])


def test_matrices_without_names():
    decaying = 0.9 ** np.abs(np.subtract.outer(range(25), range(25)))
    covariance = np.cov(measurements(8, 40))
    for content, values in [
        (decaying.tolist(), decaying),
        (saved(np.save, covariance), covariance),
    ]:
        assert load(content).is_covariance
        assert_values(load(content), values)


def test_a_covariance_file_fits_like_its_observations():
    table = measurements(80, 12)
    table[:, :4] += 2 * measurements(80, 1, seed=1)
    text = pd.DataFrame(np.cov(table.T, bias=True), names("v", 12), names("v", 12)).to_csv()
    with pytest.raises(sp.InputError, match="n_samples"):
        sp.fit(load(text), m=1)
    expected = sp.fit(table, m=1)
    for result in (sp.fit(load(text), m=1, n_samples=80), sp.fit(load(text, n_samples=80), m=1)):
        assert result.support.tolist() == expected.support.tolist() == [0, 1, 2, 3]
        np.testing.assert_allclose(result.basis, expected.basis, atol=1e-6)


def test_each_reading_offers_the_other():
    rows = correlations(6)[1].tolist()
    assert not other_reading(rows, n_samples=50).is_covariance
    assert other_reading(rows, covariance=False).is_covariance


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda c: 1 - c, "distance matrix"),
        (lambda c: np.where(np.tri(6), 1 - c, np.nan), "distance matrix"),
        (lambda c: 5 * c - 4.5 * np.eye(6), "too small for a covariance"),
        (lambda c: np.where(np.tri(6), c, 0.5), "not symmetric"),
        (lambda c: np.where(np.tri(6), measurements(6, 6), np.nan), "only a triangle"),
    ],
)
def test_other_square_tables_are_named_and_not_fitted_as_covariances(change, words):
    text = pd.DataFrame(change(correlations(6)[1]), names("v", 6), names("v", 6)).to_csv()
    assert not load(text).is_covariance
    assert noted(load(text), words)
    with pytest.raises(sp.InputError, match="no correlation or covariance matrix"):
        load(text, n_samples=30)


def test_square_tables_of_observations_stay_observations():
    rng = np.random.default_rng(0)
    tables = [np.eye(6), np.ones((6, 6)), *(rng.integers(0, 2, (3, 3)) for _ in range(40))]
    tables += [rng.uniform(size=(6, 6)), rng.normal(size=(6, 6)) * 1e-9]
    for table in tables:
        data = load(table.tolist())
        assert_values(data, table)
        assert not data.is_covariance


def with_statistics(header, values):
    """As statistics packages print a matrix of 60 observations."""
    rows, p, n = values.tolist(), ["<.001"] * len(header), [60] * len(header)
    triples = zip(header, rows, strict=True)
    named = beside(header, values)
    return {
        "by variable": [["", "", *header]]
        + [
            line
            for name, row in triples
            for line in ([name, "Pearson Correlation", *row], ["", "Sig.", *p], ["", "N", *n])
        ],
        "by statistic": [
            ["_TYPE_", "_NAME_", *header],
            *(["MEAN", "", *rows[0]], ["N", "", *n]),
            *(["CORR", *row] for row in named),
        ],
        "summaries below": [["", *header], *named, ["M", *rows[0]], ["N", *n]],
    }


@pytest.mark.parametrize("form", ["by variable", "by statistic", "summaries below"])
def test_coefficients_among_other_statistics(form):
    header, values = correlations(6)
    rows = with_statistics(header, values)[form]
    data = reading_of(rows).dataset
    assert_values(data, values)
    assert (data.feature_names, data.covariance_n) == (header, 60)
    assert noted(data, "other statistics")
    assert load(rows, n_samples=45).covariance_n == 45


@pytest.mark.parametrize("is_triangle", [False, True])
def test_a_matrix_that_a_console_printed_in_pieces(is_triangle):
    header, values = correlations(8)
    frame = pd.DataFrame(values, header, header).where(np.tri(8, dtype=bool) | (not is_triangle))
    pieces = [frame.iloc[:, :5], frame.iloc[:, 5:].dropna(how="all")]
    data = reading_of("".join(piece.to_string(na_rep="") + "\n" for piece in pieces)).dataset
    assert_values(data, values)
    assert (data.is_covariance, data.feature_names) == (True, header)


def test_a_triangle_without_its_first_row_and_last_column():
    header, values = correlations(7)
    header[-2:] = "u", "w"
    rows = beside(header, printed(values, np.greater, diagonal=""))
    data = reading_of([row[:-1] for row in [["", *header], *rows[1:]]]).dataset
    assert_values(data, values)
    assert (data.is_covariance, data.feature_names) == (True, header)
