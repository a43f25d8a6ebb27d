"""Names, masks and gaps, in the fitted rows and in new ones."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import spca_core as sp


@pytest.fixture
def frame():
    """The signal is in the first five features."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(60, 40))
    x[:, :5] += 3 * rng.normal(size=(60, 1))
    return pd.DataFrame(x).add_prefix("g").rename(index="S{}".format)


def arrow(frame):
    return pa.table(frame.reset_index(drop=True))


@pytest.mark.parametrize("new", [pd.DataFrame, arrow, pl.from_pandas])
@pytest.mark.parametrize("fitted", [pd.DataFrame, arrow, pl.from_pandas])
def test_any_table_with_column_names_is_matched_by_them(frame, fitted, new):
    result = sp.fit(fitted(frame), m=1)
    np.testing.assert_allclose(result.transform(new(frame.iloc[:, ::-1])), result.scores)
    with pytest.raises(sp.InputError, match="name"):
        result.transform(new(frame.add_prefix("other ")))


def test_the_estimator_takes_numbers_held_as_objects(frame):
    held = frame.astype({"g0": object})
    held.loc["S3", "g0"] = pd.NA
    result = sp.fit(held, m=1)
    assert result.notes == ["1 missing cells were filled with their feature's mean."]
    np.testing.assert_allclose(sp.ITSPCA(1).fit_transform(held), result.scores)


def test_a_masked_cell_is_missing_in_every_method_of_the_estimator(frame):
    x = frame.to_numpy(copy=True)
    x[::7, 2] = x[::7, 20] = -9999
    masked, gappy = np.ma.masked_equal(x, -9999), np.where(x == -9999, np.nan, x)
    model, expected = sp.ITSPCA(1).fit(masked), sp.ITSPCA(1).fit(gappy)
    assert model.support_.tolist() == [0, 1, 2, 3, 4]
    np.testing.assert_allclose(model.transform(masked), expected.transform(gappy))
    assert model.score(masked) == expected.score(gappy)


def test_missing_values_do_not_shrink_the_scores_of_new_rows(frame):
    result, model = sp.fit(frame, m=1), sp.ITSPCA(1).fit(frame)
    frame.iloc[:, ::2] = np.nan
    for scores in (result.transform(frame), model.transform(frame)):
        assert np.polyfit(result.scores[:, 0], scores[:, 0], 1)[0] == pytest.approx(1, abs=0.1)


def test_a_row_that_lacks_a_whole_component_gets_a_warning(frame):
    result = sp.fit(frame, m=1)
    frame.iloc[0, :5] = np.nan
    with pytest.warns(UserWarning, match="1 row.*shrink"):
        result.transform(frame)


def test_an_observation_without_values_is_named(frame):
    frame.loc["S7"] = np.nan
    assert any("no values" in note and "S7" in note for note in sp.fit(frame, m=1).notes)


@pytest.mark.parametrize("options", [{}, {"n_nonzero": 10}, {"method": "pca"}])
def test_the_outlier_that_takes_over_a_component_is_named(frame, options):
    frame.iloc[7, 20:30] += 40
    assert any("single observation, S7" in note for note in sp.fit(frame, 1, **options).notes)
