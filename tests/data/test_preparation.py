import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import spca_core as sp


@pytest.fixture
def positive(two_spikes):
    return 2 ** (two_spikes.values / 4 + 5)


def standardised(x, axis):
    return (x - x.mean(axis, keepdims=True)) / x.std(axis, keepdims=True)


def to_median_total(x):
    return x / x.sum(1, keepdims=True) * np.median(x.sum(1))


@pytest.mark.parametrize(
    ("options", "by_hand", "words"),
    [
        ({"log": True}, np.log2, "log2(x); features centred"),
        ({"scale": True}, lambda x: standardised(x, 0), "scaled to unit variance"),
        ({"normalize": "snv"}, lambda x: standardised(x, 1), "standard normal variate"),
        ({"normalize": "length"}, lambda x: x / np.linalg.norm(x, axis=1)[:, None], "unit length"),
        ({"normalize": "total", "log": True}, lambda x: np.log2(to_median_total(x)), "total; log2"),
    ],
)
def test_each_preparation_is_done_recorded_and_repeated(positive, options, by_hand, words):
    result, expected = sp.fit(positive, m=2, **options), sp.fit(by_hand(positive), m=2)
    np.testing.assert_allclose(result.scores, expected.scores, atol=1e-8)
    np.testing.assert_allclose(result.explained_variance_ratio, expected.explained_variance_ratio)
    np.testing.assert_allclose(result.transform(positive[5:9]), result.scores[5:9], atol=1e-9)
    assert words in result.preparation


def test_counts_with_zeros_get_log_of_one_more_dense_or_sparse(positive):
    counts = np.floor(positive / 30)
    expected = sp.fit(np.log2(to_median_total(counts) + 1), m=2).scores
    for x in (counts, scipy.sparse.csr_array(counts)):
        result = sp.fit(x, m=2, log=True, normalize="total")
        np.testing.assert_allclose(result.scores, expected, atol=1e-8)
        assert "log2(x + 1)" in result.preparation


def test_the_log_of_negative_data_is_refused(two_spikes):
    with pytest.raises(sp.InputError, match="turn the log off"):
        sp.fit(two_spikes, log=True)


@pytest.mark.parametrize("options", [{}, {"scale": True}, {"center": False}])
def test_constant_and_empty_features_are_named_and_do_not_touch_the_noise(two_spikes, options):
    frame = pd.DataFrame(two_spikes.values)
    flat = pd.DataFrame(0.1, frame.index, [f"flat {j}" for j in range(400)])
    flat.iloc[3, 0] = np.nan
    result = sp.fit(pd.concat([frame, flat], axis=1).assign(void=np.nan), m=2, **options)
    expected = sp.fit(frame, m=2, **options)
    np.testing.assert_allclose(result.basis, np.pad(expected.basis, ((0, 401), (0, 0))), atol=1e-9)
    assert result.noise_variance == pytest.approx(expected.noise_variance)
    assert "Features set aside (empty): void." in result.notes
    assert any("(constant): flat 0, flat 1" in note and "394 more" in note for note in result.notes)


def test_the_three_policies_for_missing_cells(two_spikes):
    x, column = two_spikes.values.copy(), np.abs(two_spikes.truth[:, 0]).argmax()
    x[[2, 7], column] = np.nan
    filled = sp.fit(x, m=2)
    by_hand = np.where(np.isnan(x), np.nanmean(x, axis=0), x)
    np.testing.assert_allclose(filled.scores, sp.fit(by_hand, m=2).scores, atol=1e-9)
    np.testing.assert_allclose(filled.transform(x[2]), filled.scores[[2]])
    assert "2 missing cells" in filled.notes[0]
    assert filled.basis[column].any()
    assert not sp.fit(x, m=2, missing="drop").basis[column].any()
    with pytest.raises(sp.InputError, match=f"row 3, column {column + 1}"):
        sp.fit(x, missing="error")


def test_a_masked_cell_is_missing(two_spikes):
    masked = np.ma.masked_greater(two_spikes.values, 4)
    assert f"{masked.mask.sum()} missing cells" in sp.fit(masked, m=1).notes[0]


def test_a_data_frames_text_columns_are_labels_but_a_stray_word_is_an_error(two_spikes):
    frame = pd.DataFrame(two_spikes.values).assign(group="a")
    result = sp.fit(frame, m=2)
    assert list(result.data.labels) == ["group"]
    np.testing.assert_allclose(result.transform(frame.iloc[:4, ::-1]), result.scores[:4])
    with pytest.raises(sp.InputError, match="lack"):
        result.transform(frame.iloc[:, 1:])
    frame[3] = frame[3].astype(object)
    frame.loc[9, 3] = "oops"
    with pytest.raises(sp.InputError, match="row 9 holds 'oops'"):
        sp.fit(frame)
