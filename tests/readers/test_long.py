"""Long tables are pivoted, and wide ones are not."""

import tracemalloc
from itertools import product

import numpy as np
import pytest

from spca_core.errors import InputError
from spca_core.limits import Limits
from tests.readers.tables import (
    as_xlsx,
    assert_values,
    beside,
    load,
    measurements,
    names,
    noted,
    other_reading,
    reading_of,
)

SAMPLES, THINGS = names("s", 6), ["urea", "lactate", "alanine", "citrate", "malate"]
DAYS = [f"2021-03-{day:02}" for day in range(1, 7)]
X = np.abs(measurements(6, 5))
TIDY = [["sample", "gene", "value"], *beside(list(product(SAMPLES, THINGS)), X.ravel())]


def crossed(header, down=SAMPLES, across=THINGS, place=0):
    """Two columns of keys, then X in one column among others of noise."""
    numbers = measurements(30, len(header) - 2, seed=1)
    numbers[:, place] = X.ravel()
    return [header, *beside(list(product(down, across)), numbers)]


@pytest.mark.parametrize(
    ("header", "down", "across", "place"),
    [
        (["Var1", "Var2", "value"], SAMPLES, THINGS, 0),
        (["id", "name", "value"], range(1, 7), THINGS, 0),
        (["participant", "item", "rating"], range(1, 7), range(1, 6), 0),
        (["file", "wavelength", "y"], SAMPLES, range(400, 410, 2), 0),
        (["sample", "gene", "tpm", "count"], SAMPLES, THINGS, 1),
        (["SampleID", "Assay", "MissingFreq", "LOD", "NPX"], SAMPLES, THINGS, 2),
        (["date", "symbol", "open", "high", "low", "close", "volume"], DAYS, THINGS, 3),
        (["date", "ticker", "close", "Adj Close", "volume"], DAYS, THINGS, 1),
        (["date", "PERMNO", "PRC", "RET"], range(20210301, 20210307), range(10001, 10006), 1),
        (["Run", "Protein.Group", "PG.Quantity", "PG.MaxLFQ", *names("q", 50)], SAMPLES, THINGS, 1),
    ],
)
@pytest.mark.parametrize("swapped", [False, True])
def test_headings_tell_the_three_columns(header, down, across, place, swapped):
    rows = crossed(header, down, across, place)
    data = reading_of([[b, a, *rest] for a, b, *rest in rows] if swapped else rows).dataset
    assert_values(data, X)
    assert data.sample_names == list(map(str, down))
    assert data.feature_names == list(map(str, across))
    assert not noted(data, "ambiguous")


@pytest.mark.parametrize("first_row", [0, 1])
def test_without_telling_headings_the_sides_are_ambiguous(first_row):
    rows = crossed(["town", "fruit", "kg"])[first_row:]
    assert_values(load(rows), X)
    assert noted(load(rows), "ambiguous", "transpose")
    assert_values(reading_of(rows, features_in_rows=True).dataset, X.T)


def test_columns_that_describe_one_side_become_its_labels():
    rows = [[s, 20 + int(s[1]) / 2, g, len(g) > 6, v, v > 5] for s, g, v in TIDY[1:]]
    data = load([["sample", "age", "gene", "is long", "conc", "remark"], *rows])
    assert_values(data, X)
    assert data.labels.to_dict("list") == {"age": [20.5, 21, 21.5, 22, 22.5, 23]}
    assert list(data.feature_labels) == ["is long"]
    assert noted(data, "Left out", "remark")


def test_a_further_column_tells_repeated_pairs_apart():
    keys = list(product("abc", [1, 2], THINGS))
    data = reading_of([["subject", "visit", "analyte", "conc"], *beside(keys, X.ravel())]).dataset
    assert_values(data, X)
    assert data.sample_names[:3] == ["a 1", "a 2", "b 1"]
    assert data.labels["visit"].tolist() == [1, 2] * 3


def test_repeated_absent_and_nameless_pairs():
    rows = [*TIDY[:-1], ["s1", "urea", X[0, 0] + 2], ["s1", "urea", "NA"], ["s2", "", 99]]
    expected = X.copy()
    expected[0, 0], expected[-1, -1] = X[0, 0] + 1, np.nan
    data = load(rows)
    assert_values(data, expected)
    assert noted(data, "mean for 1 pair")
    assert noted(data, "no row for 1 pair", "not zero")
    assert noted(data, "1 row without a name")


def test_first_rows_without_a_value_are_no_header():
    data = load([TIDY[0], *([*row[:2], ""] for row in TIDY[1:3]), *TIDY[3:]])
    assert (data.feature_names, data.n_missing) == (THINGS, 2)


def test_a_stray_word_in_the_first_row_is_no_header():
    with pytest.raises(InputError, match="Row 2, column 3"):
        load([TIDY[0], ["s1", "urea", "about 5"], *TIDY[2:]])


def test_a_name_in_two_spellings_is_pointed_out():
    assert noted(load([*TIDY[:-1], ["s6", "Malate", 1.5]]), '"malate" and "Malate"')


def test_merged_cells_name_the_rows_below_them():
    rows = [[s if g == THINGS[0] else None, g, v] for s, g, v in TIDY[1:]]
    assert_values(load(as_xlsx(data=[TIDY[0], *rows])), X)


def test_what_was_not_detected_is_low_for_its_own_feature():
    data = load([*TIDY[:-1], ["s6", THINGS[-1], "n.d."]])
    assert data.values[-1, -1] == X[:-1, -1].min() / 2


@pytest.mark.parametrize(
    "header",
    [
        ["country", "site", "population", "income"],
        ["subject", "visit", "height", "area", "score"],
        ["plot_id", "species", "height", "leaf area", "mass"],
        ["cell", "compound", "area", "intensity", "solidity", "perimeter"],
        ["date", "ticker", "earnings", "debt", "price"],
        ["patient", "test", "pulse", "pressure", "weight", "value"],
    ],
)
def test_a_wide_table_with_two_keys_stays_wide_and_offers_the_pivot(header):
    rows = crossed(header)
    assert_values(load(rows), [row[2:] for row in rows[1:]])
    assert noted(load(rows), "option pivot")
    assert sorted(other_reading(rows).values.shape) == [5, 6]


def test_replicates_of_a_factorial_design_are_not_averaged():
    keys = list(product("ab", "xyz", range(5)))
    rows = [["diet", "strain", "mass"], *beside([key[:2] for key in keys], X.ravel())]
    assert load(rows).values.shape == (30, 1)


def test_rows_that_are_samples_are_not_pivoted_by_their_classes():
    rows = crossed(["day", "gene", "area", "intensity"], DAYS)
    assert load(beside(["sample", *names("m", 30)], rows)).values.shape == (30, 2)


def test_options_choose_the_columns():
    rows = crossed(["date", "ticker", "open", "close"], DAYS)
    assert_values(load(rows, pivot_values="open"), X)
    assert_values(load(rows, pivot_features="date", pivot_values="column 3"), X.T)
    assert other_reading(rows).values.shape == load(rows, pivot=False).values.shape == (30, 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pivot_values": "nope"}, 'no column "nope"'),
        ({"pivot_observations": "gene", "pivot_features": "gene"}, "three different columns"),
        ({"pivot_values": "gene"}, "three different columns"),
    ],
)
def test_options_that_give_no_pivot(options, message):
    with pytest.raises(InputError, match=message):
        load(TIDY, **options)


def test_the_size_is_checked_before_the_pivot():
    rows = [TIDY[0], *([f"s{i // 2}", f"g{i % 3000}", 1.5] for i in range(6000))]
    load(TIDY)  # Loading the parsers is not to be counted.
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="9,000,000 cells"):
            load(rows, limits=Limits(cells=10**6))
        assert tracemalloc.get_traced_memory()[1] < 10**7
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "header",
    [
        ["Sample Name", "Target Name", "CT", "Ct Threshold", "Baseline End", "Tm1"],
        ["Sample", "Target", "Cq", "Cq Std. Dev", "Set Point", "Melt"],
        ["Replicate", "Peptide", "Area", "Background", "Peak Rank", "Product Mz"],
        ["Sample Name", "Component Name", "Area", "Width at 50%", "Points", "Slope"],
        ["sample", "gene_id", "counts", "scaled", "TMM", "multiplier"],
    ],
)
def test_reports_with_many_numbers_beside_the_value(header):
    rows = beside(TIDY[1:], measurements(len(TIDY) - 1, 3, seed=5))
    assert_values(reading_of([header, *rows]).dataset, X)


def test_results_go_before_the_larger_table_of_raw_curves():
    results = [["Sample Name", "Target Name", "CT", "Ct SD"], *beside(TIDY[1:], X.ravel() / 9)]
    curves = [["Well", "Cycle", "Rn", "Delta Rn"], *measurements(200, 4).tolist()]
    assert_values(load(as_xlsx(curves=curves, results=results)), X)
    assert_values(load([["[Curves]"], *curves, [], ["[Results]"], *results]), X)
