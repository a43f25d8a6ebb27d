import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.spatial.distance import mahalanobis

import spca_core as sp
from spca_core.analysis import projection
from spca_core.analysis.observations import distances
from spca_core.analysis.projection import project, read_alike
from spca_core.readers import ReadOptions, inspect


@pytest.fixture
def frame():
    rng = np.random.default_rng(0)
    logs = rng.normal(8, 1, (80, 40))
    logs[:, :6] += 3 * rng.normal(size=(80, 1))
    logs[:, 6:12] += 2 * rng.normal(size=(80, 1))
    return pd.DataFrame(2**logs).add_prefix("g").rename(index="S{}".format)


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"normalize": "total"}])
def test_the_fitted_rows_land_on_themselves_in_any_order_of_features(frame, options):
    result = sp.fit(frame, m=2, log=True, n_nonzero=6, **options)
    new, own = project(result, frame.iloc[:, ::-1].assign(extra=1.0)), distances(result)
    assert new.scores == pytest.approx(result.scores)
    assert new.distances.within == pytest.approx(own.within)
    assert new.distances.away == pytest.approx(own.away)
    assert (new.absent, new.unused) == ([], ["extra"])


def test_distances_are_scipys_and_a_stranger_is_flagged(frame):
    result = sp.fit(frame[:70], m=2, log=True)
    frame.iloc[75, 20:] *= 30
    new, inverse = project(result, frame[70:]), np.linalg.inv(np.cov(result.scores.T, ddof=0))
    within = [mahalanobis(row, result.scores.mean(axis=0), inverse) for row in new.scores]
    assert new.distances.within == pytest.approx(within)
    assert new.table().query("outlier")["observation"].tolist() == ["S75"]


def test_what_is_absent_is_listed_and_does_not_bring_rows_closer(frame):
    result = sp.fit(frame, m=2, log=True, missing="error")
    lacking = ["g0", *frame.columns[25:]]
    new = project(result, frame.drop(columns=lacking))
    assert new.absent == lacking
    assert "of a component (number 1)" in new.notes[1]
    assert np.corrcoef(new.scores[:, 0], result.scores[:, 0])[0, 1] > 0.99
    assert new.distances.away.mean() == pytest.approx(distances(result).away.mean(), rel=0.1)


def test_what_cannot_be_matched_is_refused(frame):
    result = sp.fit(frame, m=2, log=True, n_nonzero=6)
    for new, message in [
        (frame.rename(columns=str.upper), "No feature"),
        (frame.iloc[:, 12:], "lack the features that make component"),
        (frame.rename(columns={"g1": "g0"}), "repeats"),
        (frame.to_numpy()[:, 1:], "no names"),
    ]:
        with pytest.raises(sp.InputError, match=message):
            project(result, new)


def test_unnamed_and_sparse_rows_are_matched_in_order(frame):
    result = sp.fit(frame, m=2, log=True)
    new = project(result, scipy.sparse.csr_array(frame.to_numpy()))
    assert new.scores == pytest.approx(result.scores)
    assert "in order" in new.notes[0]


def test_positions_on_an_axis_match_however_they_are_spelled(frame):
    result = sp.fit(frame.set_axis(range(400, 440), axis=1), m=2, log=True)
    new = project(result, frame.set_axis(np.arange(400.0, 440), axis=1))
    assert new.scores == pytest.approx(result.scores)


@pytest.mark.parametrize("rows", [1, 3, 80])
@pytest.mark.parametrize("turned", [False, True])
def test_a_second_file_is_read_whichever_way_round_it_lies(frame, rows, turned):
    result = sp.fit(frame, m=2, log=True)
    content = (frame[:rows].T if turned else frame[:rows]).to_csv().encode()
    data, _ = read_alike(result.data, lambda way: inspect(content, "", way).dataset, ReadOptions())
    assert project(result, data).scores == pytest.approx(result.scores[:rows])


@pytest.mark.parametrize("normalize", [None, "depth"])
def test_absent_features_do_not_draw_the_scores_to_the_centre(frame, normalize):
    result = sp.fit(frame, m=2, log=True, normalize=normalize, n_nonzero=6)
    frame.iloc[5] = np.nan
    new = project(result, frame.drop(index="S5").iloc[:, ::2])
    slope = np.polyfit(np.delete(result.scores[:, 0], 5), new.scores[:, 0], 1)[0]
    assert slope == pytest.approx(1, abs=0.1)
    if normalize is None:
        assert "(1: S5) lack so much" in project(result, frame).notes[-1]


def test_differences_run_across_the_parts_of_a_long_series(frame, monkeypatch):
    result = sp.fit(np.log(frame).cumsum(), m=2, difference=True)
    monkeypatch.setattr(projection, "_CELLS_AT_ONCE", 7 * 40)
    assert project(result, result.data).scores == pytest.approx(result.scores)
