import numpy as np
import pytest
from sklearn.decomposition import SparsePCA

import spca_core as sp
from spca_core.readers.examples import EXAMPLES


@pytest.mark.parametrize("budget", [1, 20, (30, 5)])
@pytest.mark.parametrize("rule", ["hard", "soft"])
def test_each_component_gets_exactly_its_budget(two_spikes, budget, rule):
    result = sp.fit(two_spikes, m=2, n_nonzero=budget, threshold=rule)
    np.testing.assert_array_equal(np.count_nonzero(result.loadings, axis=0), budget)


def test_the_true_count_recovers_the_true_support(two_spikes):
    result = sp.fit(two_spikes, n_nonzero=[10, 10])
    np.testing.assert_array_equal(result.loadings != 0, two_spikes.truth != 0)


def test_duplicated_features_do_not_break_the_budget(two_spikes):
    result = sp.fit(np.tile(two_spikes.values, 2), m=2, n_nonzero=5)
    np.testing.assert_array_equal(np.count_nonzero(result.loadings, axis=0), 5)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize(
    ("example", "penalty"),
    [("ecg", 1), ("ecg", 3), ("ecg", 8), ("coffee", 0.1), ("leukemia", 6)],
)
def test_at_scikit_learns_own_counts_the_subspace_keeps_as_much_variance(example, penalty):
    x = EXAMPLES[example].load().values
    x = np.log2(x) if example == "leukemia" else x
    x = x - x.mean(axis=0)
    theirs = SparsePCA(3, alpha=penalty, method="cd", random_state=0).fit(x).components_
    theirs = theirs[theirs.any(axis=1)]
    counts = np.count_nonzero(theirs, axis=1)
    ours = sp.fit(x, m=len(counts), n_nonzero=counts)
    np.testing.assert_array_equal(np.count_nonzero(ours.loadings, axis=0), counts)
    assert np.linalg.norm(x @ ours.basis) >= np.linalg.norm(x @ np.linalg.qr(theirs.T)[0])
