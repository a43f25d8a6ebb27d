from itertools import chain, islice

import numpy as np
import pytest

import spca_core as sp
from spca_core.data.spiked_model import Simulation
from spca_core.settings import Settings
from spca_core.studies.montecarlo import Study, ladder, summarise, sweeps_of, swept

MODEL = Simulation(n=100, p=120, spikes=(20, 10), signals=("sparse",), k=8)


def study(**changes):
    usual = {"simulation": MODEL, "settings": Settings(), "sweep": "n", "values": (50.0, 400.0)}
    return Study(**usual | {"methods": ("itspca", "pca"), "runs": 6} | changes)


def trials_of(chosen):
    return list(chain.from_iterable(chosen.draws()))


def test_every_trial_can_be_drawn_and_fitted_again_from_its_seed():
    trials = trials_of(study(runs=2))
    assert len(trials) == 8
    assert len({trial.seed for trial in trials}) == 2
    for trial in trials:
        data = sp.simulate(
            int(trial.value), 120, spikes=[20, 10], signals=["sparse"], k=8, random_state=trial.seed
        )
        assert trial.loss == pytest.approx(sp.fit(data, m=2, method=trial.method).loss)


@pytest.mark.parametrize(
    ("sweep", "easy", "hard"),
    [("n", 400, 50), ("p", 60, 960), ("spike", 80, 5), ("k", 2, 32), ("r", 0.5, 2.0)],
)
def test_each_sweep_moves_the_loss_the_way_theory_says(sweep, easy, hard):
    method = "pca" if sweep == "p" else "itspca"
    summary = summarise(trials_of(study(sweep=sweep, values=(easy, hard), methods=(method,))))
    assert summary["loss"][0] + 2 * summary["loss_se"].sum() < summary["loss"][1]


def test_standard_errors():
    trials = trials_of(study())
    losses = [t.loss for t in trials if (t.method, t.value) == ("itspca", 50)]
    first = summarise(trials).iloc[0]
    assert (first["runs"], first["loss"]) == (6, pytest.approx(np.mean(losses)))
    assert first["loss_se"] == pytest.approx(np.std(losses, ddof=1) / np.sqrt(6))


def test_a_study_stopped_early_covers_every_value():
    assert [draw[0].value for draw in islice(study().draws(), 3)] == [50, 400, 50]


@pytest.mark.parametrize(
    ("settings", "m"),
    [(Settings(), 2), (Settings(m=1), 1), (Settings(m=50), 2), (Settings(n_nonzero=(5, 4, 3)), 2)],
)
def test_m_is_fixed_and_no_more_than_the_spikes(settings, m):
    chosen = study(settings=settings, runs=1)
    assert chosen.fit_settings.m == m
    assert max(trial.loss for trial in trials_of(chosen)) < 1


def test_pure_noise_has_sizes_but_no_loss():
    noise = Simulation(n=50, p=40, spikes=())
    summary = summarise(trials_of(study(simulation=noise, runs=2)))
    assert summary["loss"].isna().all()
    assert summary.query("method == 'pca'")["size"].tolist() == [40, 40]
    assert sweeps_of(noise) == ["n", "p"]


def test_spikes_keep_their_proportions():
    assert swept(MODEL, "spike", 5).spikes == (5, 2.5)


def test_a_sparsity_sweep_replaces_curves_and_drops_the_wavelets():
    curves = Simulation(n=100, p=128)
    chosen = study(simulation=curves, settings=Settings(wavelet="sym8"), sweep="k", values=(4,))
    assert chosen.fit_settings.wavelet is None
    assert np.count_nonzero(swept(curves, "k", 4).truth()) == 4


def test_the_ladder_offers_only_what_can_be_drawn():
    assert ladder(MODEL, "k") == [1, 2, 4, 8, 16, 32]
    assert ladder(MODEL, "p")[0] == 30
    assert ladder(Simulation(n=10_000, p=10_000), "n")[-1] == 10_000
    assert ladder(Simulation(n=2048, p=2048), "p")[-1] == 8192


def test_runs_are_bounded():
    with pytest.raises(sp.InputError, match="runs"):
        study(runs=10**6)
