"""Layouts that particular fields and their programs write."""

import numpy as np
import pandas as pd
import pytest

from tests.readers.tables import (
    X,
    as_text,
    assert_values,
    beside,
    counts,
    load,
    measurements,
    names,
)

SPECTRA = measurements(6, 40)
AXIS = list(range(400, 480, 2))
SAMPLES = names("s", 6)
COUNTS = counts(60, 6)
GENES = [f"ENSMUSG{number:011}" for number in range(60)]
RETURNS = (measurements(30, 4) - 5).round(2)
DAYS = pd.bdate_range("2020-01-01", periods=30, name="Date")


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param(
            [
                ["Wavelength (nm)", "Abs"] * 6,
                *beside(*(part for s in SPECTRA for part in (AXIS, s))),
            ],
            id="the axis before every spectrum",
        ),
        pytest.param(
            [["Pixel", "Wavelength", *SAMPLES], *beside(range(40), AXIS, SPECTRA.T)],
            id="pixel and wavelength",
        ),
        pytest.param(
            [["nm", 1, 1, 2, 2, 3, 3], *beside(AXIS, SPECTRA.T)], id="concentrations for names"
        ),
        pytest.param(
            [["", "", *AXIS], *beside([0, 0, 0, 1.5, 1.5, 1.5], [0, 1.5, 3] * 2, SPECTRA)],
            id="a map with coordinates",
        ),
        pytest.param([[0, *AXIS], *beside(range(1, 7), SPECTRA)], id="zero in the corner"),
        pytest.param([["Protein", *AXIS], *beside(X[:6, 0], SPECTRA)], id="protein as a response"),
        pytest.param([[*AXIS[:20], *AXIS[:20]], *SPECTRA.tolist()], id="two detectors"),
        pytest.param([[6, 40], *SPECTRA.tolist()], id="a line of sizes"),
        pytest.param(beside([1, 2, 3, 4, 5, 1], SPECTRA), id="classes seen once"),
        pytest.param([names("V", 41), *beside([1, 2] * 3, SPECTRA)], id="classes under V1"),
        pytest.param(
            [["Sample", *SAMPLES], ["Label", 0, 0, 0, 1, 1, 1], *beside(names("m", 40), SPECTRA.T)],
            id="a label row of codes",
        ),
    ],
)
def test_spectra_and_series(rows):
    assert_values(load(rows), SPECTRA)


@pytest.mark.parametrize("delimiter", ["\t", ","])
def test_counts_with_a_position_for_every_exon(delimiter):
    starts = [";".join(map(str, range(10**6, 10**6 + 900 * k, 100))) for k in range(1, 61)]
    starts[::3] = range(5000, 5020)
    header = ["Geneid", "Chr", "Start", "End", "Length", *SAMPLES]
    rows = beside(GENES, ["1;1", 1, 1] * 20, starts, starts, COUNTS[:, 0], COUNTS)
    assert_values(load(as_text([header, *rows], delimiter)), COUNTS.T)


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param([["gene", 0, 2, 4, 8, 12, 24], *beside(names("q", 60), COUNTS)], id="hours"),
        pytest.param([["", "gene", *SAMPLES], *beside(range(60), GENES, COUNTS)], id="an index"),
        pytest.param([["N_unmapped", *[90_000] * 6], *beside(GENES, COUNTS)], id="tallies on top"),
        pytest.param(
            [["id", "id2", *SAMPLES], *beside(names("about ", 60), GENES, COUNTS)],
            id="identifiers second",
        ),
        pytest.param(
            [["id", *SAMPLES, "Total"], *beside(GENES, COUNTS, COUNTS.sum(axis=1))],
            id="a total",
        ),
    ],
)
def test_expression_matrices(rows):
    assert_values(load(rows), COUNTS.T)


def test_r_header_above_a_row_of_classes():
    rows = [SAMPLES, ["group", *"aaabbb"], *beside(GENES, COUNTS)]
    data = load(as_text(rows, " "))
    assert_values(data, COUNTS.T)
    assert data.sample_names == SAMPLES


def test_covariates_before_genotypes():
    genotypes = np.random.default_rng(0).integers(0, 3, (6, 40))
    header = ["IID", "PAT", "age", *(f"rs{number**2}" for number in range(40))]
    assert_values(load([header, *beside(SAMPLES, [0] * 6, X[:6, 0], genotypes)]), genotypes)


@pytest.mark.parametrize("columns", [list("ABCD"), [10107, 14593, 11850, 93436], [0.5, 1, 2, 10]])
def test_returns_by_date(columns):
    data = load(pd.DataFrame(RETURNS, DAYS, columns).to_csv())
    assert_values(data, RETURNS)
    assert data.sample_names[0] == "2020-01-01"


def test_a_header_of_two_levels_is_joined():
    columns = pd.MultiIndex.from_product([["Close", "Open"], ["A", "B"]], names=["Price", "Ticker"])
    data = load(pd.DataFrame(RETURNS, DAYS, columns).to_csv())
    assert_values(data, RETURNS)
    assert data.feature_names == ["Close A", "Close B", "Open A", "Open B"]


def test_a_row_of_codes_above_dated_rows():
    rows = [["date", *"ABCD"], ["code", 5, 5, 2, 1], *beside(DAYS.strftime("%m/%d/%Y"), RETURNS)]
    assert_values(load(rows), RETURNS)


def test_a_clock_from_zero_keeps_observations_in_rows():
    assert_values(load(beside(np.arange(30) / 4, RETURNS)), RETURNS)


@pytest.mark.parametrize("first", ["NO", "S", "%", "Na"])
def test_short_names_of_measurements_are_no_identifiers(first):
    table = counts(12, 3)
    assert_values(load([[first, "Y", "Zn"], *table.tolist()]), table)


def test_a_markdown_table():
    text = "| id | a | b |\n|---|---|---|\n| x | 1.5 | 2 |\n| y | 3 | 4.5 |\n| z | 3 | 1.5 |\n"
    assert_values(load(text), [[1.5, 2], [3, 4.5], [3, 1.5]])
