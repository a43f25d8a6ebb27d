"""Values beyond a limit of detection count as low or high, never as average."""

import numpy as np
import pytest

import spca_core as sp
from tests.readers.tables import (
    as_text,
    assert_values,
    beside,
    load,
    measurements,
    names,
    noted,
    other_reading,
    transposed,
)

X = (5 + 0.15 * measurements(20, 8)).round(2)


def table(word):
    cells = X.astype(object)
    cells[:10, :3] = word
    return [["sample", *names("feature ", 8)], *beside(names("s", 20), cells)]


def with_corner(values):
    expected = X.copy()
    expected[:10, :3] = values
    return expected


@pytest.mark.parametrize(
    "word", ["n.d.", "ND", "<LOD", "< LLOQ", "bdl", "b.d.l.", "BLQ", "not detected", "<DL (0.1)"]
)
def test_words_count_as_half_the_lowest_value(word):
    for rows in (table(word), transposed(table(word))):
        data = load(rows)
        assert_values(data, with_corner(X[10:, :3].min(axis=0) / 2))
        assert noted(data, f'"{word}" in 30 cells', "half")


@pytest.mark.parametrize(
    ("cell", "value"),
    [("<0.05", 0.025), ("≤ 1E-2", 0.005), ("<5%", 0.025), (">90", 90), ("<-2", -2)],
)
def test_a_stated_limit_gives_the_value(cell, value):
    assert_values(load(table(cell)), with_corner(value))
    assert_values(load(as_text(table(cell), ";").replace(".", ",")), with_corner(value))


def test_the_groups_stay_apart_in_a_fit():
    scores = sp.fit(load(table("n.d.")), m=1).scores
    assert abs(scores[:10].mean() - scores[10:].mean()) > 4


@pytest.mark.parametrize("word", ["n.d.", "<LOD", "<0.05"])
def test_they_can_be_declared_missing(word):
    assert_values(load(table(word), missing_values=[word]), with_corner(np.nan))


def test_not_determined_is_one_click_away():
    assert_values(other_reading(table("n.d.")), with_corner(np.nan))


def test_on_a_log_scale_the_lowest_value_stands_in():
    assert load("a,b\n-3.5,1\nn.d.,2\n2.5,4\n").values[1, 0] == -3.5


@pytest.mark.parametrize("classes", [["<40", ">40"], ["ND", "HFD"], ["<40", "40-60"]])
def test_classes_that_look_censored_stay_labels(classes):
    data = load([["kind", *names("v", 8)], *beside(classes * 10, X)])
    assert_values(data, X)
    assert data.labels["kind"].tolist() == classes * 10


@pytest.mark.parametrize("word", ["Undetermined", "No Cq", "OVRFLW", ">ULOQ"])
def test_what_is_past_the_top_of_the_scale_counts_as_the_highest_value(word):
    data = load(table(word))
    assert_values(data, with_corner(X[10:, :3].max(axis=0)))
    assert noted(data, f'"{word}" in 30 cells', "highest")


def test_filtered_is_missing():
    assert_values(load(table("Filtered")), with_corner(np.nan))
