import numpy as np
import pytest
import scipy.linalg

import spca_core as sp
from spca_core.analysis.shares import percent, reconstructed_shares


@pytest.mark.parametrize(
    "options", [{"n_nonzero": 4}, {"refine": True}, {"wavelet": "haar"}, {"method": "adaptive"}]
)
def test_a_share_is_what_a_score_adds_to_scipys_regression(two_spikes, options):
    values = two_spikes.values[:, :256]
    result, centred = sp.fit(values, m=2, **options), values - values.mean(axis=0)
    left = [scipy.linalg.lstsq(result.scores[:, :count], centred)[1].sum() for count in (1, 2)]
    shares = reconstructed_shares(result)
    assert shares.cumsum() == pytest.approx(1 - np.array(left) / np.sum(centred**2))
    assert shares.sum() / result.pca_variance_ratio.sum() == pytest.approx(
        result.reconstructed_ratio
    )


def test_the_shares_of_ordinary_pca_are_its_eigenvalues(two_spikes):
    sizes = scipy.linalg.svdvals(two_spikes.values - two_spikes.values.mean(axis=0)) ** 2
    shares = reconstructed_shares(sp.fit(two_spikes, m=3, method="pca"))
    assert shares == pytest.approx(sizes[:3] / sizes.sum())


def test_nearly_all_is_not_called_all():
    assert [percent(share) for share in (0.994, 0.996, 1.0)] == ["99%", "over 99%", "100%"]
    assert [percent(share, 1) for share in (0.996, 0.9996)] == ["99.6%", "over 99.9%"]
