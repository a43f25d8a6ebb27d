import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import spca_core as sp
from spca_core.data.wavelets import WaveletBasis
from tests.studies import kinds

COUNTS = {"normalize", "log", "pseudocount", "min_count"}
PREPARATION = {*COUNTS, "scale", "difference", "wavelet"}
STEPS = {
    kinds.counts: COUNTS,
    kinds.estimated_counts: COUNTS,
    kinds.single_cells: COUNTS,
    kinds.intensities: {"log"},
    kinds.intensities_with_zeros: {"log", "pseudocount"},
    kinds.mixed_units: {"scale"},
    kinds.spectra: {"wavelet"},
    kinds.prices: {"log", "difference"},
    kinds.log_expression: set(),
    kinds.ratings: set(),
}
GROUPED = [kind for kind in STEPS if kind not in (kinds.prices, kinds.ratings)]


def made(kind, seed=0):
    return kind(np.random.default_rng(seed))


def first_answer(data, **options):
    return sp.fit(data, **sp.suggest(data, **options))


def correlation(a, b):
    return abs(np.corrcoef(a, b)[0, 1])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", STEPS)
def test_each_kind_gets_its_own_preparation_and_no_other(kind, seed):
    advice = sp.suggest(made(kind, seed))
    assert PREPARATION & set(advice) == STEPS[kind]
    assert 1 <= advice["m"] <= 10


@pytest.mark.parametrize("kind", STEPS)
def test_each_reason_is_one_sentence_that_quotes_a_figure(kind):
    advice = sp.suggest(made(kind))
    assert list(advice.reasons) == list(advice)
    for reason in advice.reasons.values():
        assert reason.endswith(".")
        assert ". " not in reason
        assert any(map(str.isdigit, reason))
        assert "nan" not in reason.split()


@pytest.mark.parametrize("kind", GROUPED)
def test_the_groups_lead_the_first_answer_and_new_rows_score_alike(kind):
    x = made(kind)
    result = first_answer(x)
    assert max(correlation(z, kinds.groups(len(x))) for z in result.scores.T[:2]) > 0.85
    np.testing.assert_allclose(result.transform(x[:5]), result.scores[:5], atol=1e-8)
    assert result.data.p <= 500 or len(result.support) <= 0.1 * result.data.p


def test_depth_leads_the_defaults_but_not_the_suggestion():
    x = made(kinds.counts)
    assert correlation(sp.fit(x, m=1, log=True).scores[:, 0], np.log(x.sum(1))) > 0.9
    assert correlation(first_answer(x).scores[:, 0], np.log(x.sum(1))) < 0.5


def test_sparse_counts_stay_sparse_and_give_the_same_answer():
    x = made(kinds.single_cells)
    dense, sparse = first_answer(x), first_answer(scipy.sparse.csr_matrix(x))
    assert scipy.sparse.issparse(sparse.problem.covariance.values)
    np.testing.assert_allclose(sparse.scores, dense.scores, atol=1e-6)


def test_curves_are_known_by_an_axis_in_the_names_or_by_their_smoothness():
    spectra = made(kinds.spectra)
    assert "axis from 900 to 1700" in sp.suggest(spectra.add_suffix(" nm")).reasons["wavelet"]
    assert "Neighbouring" in sp.suggest(spectra.to_numpy()).reasons["wavelet"]
    assert "wavelet" not in sp.suggest(spectra.sample(frac=1, axis=1, random_state=0))


def test_sorted_identifiers_are_no_axis():
    x = made(kinds.log_expression)
    names = np.random.default_rng(0).geometric(0.01, x.shape[1]).cumsum() ** 2
    assert "wavelet" not in sp.suggest(pd.DataFrame(x, columns=names))


def test_prices_are_fitted_as_log_returns():
    x = made(kinds.prices)
    market = np.diff(np.log(x), axis=0).mean(1)
    assert correlation(first_answer(x).scores[1:, 0], market) > 0.85


def test_rows_sorted_by_group_or_by_size_are_no_series():
    x = made(kinds.mixed_units)
    for order in (kinds.groups(len(x)), (x / x.std(0)).sum(1)):
        assert "difference" not in sp.suggest(x[np.argsort(order)])


def test_a_questionnaire_falls_into_its_five_scales():
    result = first_answer(made(kinds.ratings))
    scales = {tuple(np.flatnonzero(column)) for column in result.loadings.T}
    assert scales == {tuple(range(start, start + 5)) for start in range(0, 25, 5)}


def test_shape_gets_a_plane_beside_overall_size():
    rng = np.random.default_rng(0)
    shape = rng.normal(size=(200, 2)) @ [[1, -1, 0, 0, 0], [0, 0, 0.6, -0.6, 0]]
    x = rng.normal(0, 5, (200, 1)) + shape + rng.normal(0, 0.3, (200, 5))
    assert sp.suggest(x)["m"] == 3


@pytest.mark.parametrize("kind", [kind for kind in STEPS if STEPS[kind] - {"wavelet"}])
def test_prepared_data_are_left_alone(kind):
    x = made(kind)
    preparation = first_answer(x).problem.preparation
    centred = preparation.apply(x)[:, preparation.kept]
    for prepared in (centred, centred + (preparation.mean * preparation.weights)[preparation.kept]):
        assert not PREPARATION & set(sp.suggest(prepared))


@pytest.mark.parametrize("unit", [1e-9, 0.37, 1e6])
@pytest.mark.parametrize("kind", [kind for kind in STEPS if STEPS[kind] != COUNTS])
def test_a_change_of_unit_changes_nothing(kind, unit):
    x = made(kind)
    assert dict(sp.suggest(x * unit)) == dict(sp.suggest(x))
    assert sp.subspace_loss(first_answer(x * unit).basis, first_answer(x).basis) < 1e-8


def test_labels_and_names_are_not_looked_at():
    x = made(kinds.counts)
    frame = pd.DataFrame(x).add_prefix("gene ").assign(group=kinds.groups(len(x)).astype(str))
    assert dict(sp.suggest(frame)) == dict(sp.suggest(x))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "model",
    [
        {"spikes": [25], "signals": ["peak"]},
        {"spikes": [10], "signals": ["step"]},
        {"spikes": [100, 75, 50, 25], "signals": ["step", "poly", "peak", "sing"]},
        {"spikes": [20, 8], "signals": ["sparse"], "k": 10},
    ],
    ids=lambda model: "+".join(model["signals"]),
)
def test_on_the_papers_model_it_is_no_worse_than_the_defaults(model, seed):
    drawn = sp.simulate(256, 2048, random_state=seed, **model)
    for data in (drawn, drawn.values):
        ours, usual = (
            sp.subspace_loss(each.basis, drawn.truth) for each in (first_answer(data), sp.fit(data))
        )
        assert ours <= usual + 1e-9


@pytest.mark.parametrize("shape", [(100, 500), (300, 40), (25, 2000), (500, 6)])
@pytest.mark.parametrize(
    "noise",
    [
        lambda rng, shape: rng.normal(size=shape),
        lambda rng, shape: rng.normal(size=shape) * rng.lognormal(0, 0.5, shape[1]),
        lambda rng, shape: rng.standard_t(4, shape),
        lambda rng, shape: rng.lognormal(rng.normal(5, 2, shape[1]), 0.7, shape),
        lambda rng, shape: rng.poisson(rng.lognormal(2, 1.5, shape[1]), shape),
    ],
    ids=["white", "unequal", "heavy", "intensities", "counts"],
)
def test_pure_noise_has_no_component(noise, shape):
    assert [first_answer(noise(np.random.default_rng(s), shape)).m for s in range(3)] == [0, 0, 0]


@pytest.mark.parametrize("noise", ["unequal", "outliers"])
def test_sparse_components_in_noise_that_is_not_white_get_the_adaptive_method(noise):
    drawn = sp.simulate(150, 600, spikes=[24, 14], signals=["sparse"], k=20, noise=noise)
    result = first_answer(drawn)
    assert (result.settings.method, result.m) == ("adaptive", 2)
    assert result.loss < 0.2


def test_a_few_wild_rows_are_no_component():
    x = np.random.default_rng(0).normal(size=(150, 600))
    x[:5] *= 5
    assert first_answer(x).m == 0


def test_curves_are_not_explained_away_as_noise_in_their_wavelet_coefficients():
    rng = np.random.default_rng(0)
    sizes = rng.lognormal(0, 0.8, 200) / np.arange(1, 257)[:, None] ** 1.5
    curves = WaveletBasis.on_all("sym8", 256).synthesise(sizes * rng.normal(size=(256, 200))).T
    assert first_answer(pd.DataFrame(curves, columns=range(400, 656))).reconstructed_ratio >= 0.9


def test_a_covariance_matrix_is_taken_with_its_number_of_observations():
    x = made(kinds.mixed_units)
    result = first_answer(np.cov(x.T), n_samples=len(x))
    assert (result.data.n, result.settings.scale) == (len(x), True)
    assert sp.subspace_loss(result.basis, first_answer(x).basis) < 1e-6


@pytest.mark.parametrize("seed", range(60))
def test_it_takes_whatever_fit_takes(seed):
    rng = np.random.default_rng(seed)
    n, p = rng.choice([3, 4, 7, 25, 60]), rng.choice([2, 3, 9, 40, 250])
    x = np.asarray(rng.choice(list(STEPS))(rng))[:n, :p] * rng.choice([1, 1, 1e-30, 1e30])
    x[:, -1] = rng.choice([0, 7]) if rng.random() < 0.2 else x[:, -1]
    if rng.random() < 0.3:
        x = scipy.sparse.coo_array(x)
    elif rng.random() < 0.5:
        x = np.ma.masked_where((rng.random(x.shape) < 0.15) & (np.arange(len(x)) > 1)[:, None], x)
    try:
        sp.fit(x)
    except sp.InputError:
        with pytest.raises(sp.InputError):
            sp.suggest(x)
    else:
        assert np.isfinite(first_answer(x).scores).all()
