import numpy as np
import pytest

import spca_core as sp
from spca_core.studies import paper_tables, published
from spca_core.studies.contenders import REFINED
from spca_core.studies.paper_tables import MODELS, WAVELETS, N, Outcome, P, whole_run

PEAK_AND_POLY = [
    model for model in MODELS if model.signals in [("peak",), ("poly",)] and model.spikes[0] >= 5
]


def test_itspca_matches_table_1_on_peak_and_poly_over_100_runs():
    outcomes = [o for run in range(100) for o in whole_run(run, 0, PEAK_AND_POLY, ["itspca"])]
    summary = published.summarise(outcomes)
    assert summary["runs"].tolist() == [100] * 8
    np.testing.assert_allclose(summary["loss"], summary["paper_loss"], rtol=0.15)
    np.testing.assert_allclose(summary["size"], summary["paper_size"], rtol=0.10)


@pytest.mark.parametrize("model", [MODELS[7], MODELS[-1]], ids=["table 1", "table 2"])
def test_drawing_coefficients_equals_fitting_the_curves(model):
    rng = np.random.default_rng([3, 1])
    factors, noise = rng.standard_normal((N, 4)), rng.standard_normal((N, P))
    m = len(model.spikes)
    truth = sp.simulate(2, P, spikes=model.spikes, signals=model.signals).truth
    curves = factors[:, :m] * np.sqrt(model.spikes) @ truth.T + WAVELETS.synthesise(noise.T).T

    outcomes = [outcome for outcome in whole_run(1, 3, [model]) if outcome.m == m]
    assert [outcome.method for outcome in outcomes] == list(paper_tables.TABLE_METHODS)
    for outcome in outcomes:
        how = {"refine": True} if outcome.method == REFINED else {"method": outcome.method}
        result = sp.fit(curves, m=m, wavelet="sym8", center=False, **how)
        assert outcome.loss == pytest.approx(sp.subspace_loss(result.basis, truth), rel=1e-5)
        assert outcome.size == len(result.history[-1].support)


def test_a_draw_depends_on_its_run_and_seed_only():
    alone = whole_run(2, 5, MODELS[3:4], ["itspca"])
    assert alone[0] in whole_run(2, 5, MODELS[2:5], ["corspca", "itspca"])
    assert alone[0].loss != whole_run(3, 5, MODELS[3:4], ["itspca"])[0].loss
    assert alone[0].loss != whole_run(2, 6, MODELS[3:4], ["itspca"])[0].loss


def outcomes_at(factor, m_chosen=4):
    """Two runs whose means are the published figures times `factor`."""
    return [
        Outcome(*row[:5], run, factor * row[5] + shift, factor * row[6], 4, m_chosen)
        for row in published.published()[
            [*published.ROW, "method", "paper_loss", "paper_size"]
        ].itertuples(index=False)
        for run, shift in enumerate((-0.001, 0.001))
    ]


def test_every_published_figure_meets_one_of_ours():
    summary = published.summarise(whole_run(0, 0, MODELS, ["dtspca_trimmed"]))
    assert len(summary) == 20 + 16
    assert summary["paper_loss"].notna().all()
    assert len(published.published()) == 4 * len(summary)
    assert summary.iloc[0][["paper_loss", "paper_size"]].tolist() == [0.0275, 66.6]


def test_the_layout_shows_mean_error_and_published_figure():
    table = published.side_by_side(published.summarise(outcomes_at(2)), 2, "loss")
    assert list(table) == ["λ²", "m", "ITSPCA", "AUGSPCA", "CORSPCA", "DTSPCA, trimmed"]
    assert table["m"].tolist() == [1, 2, 3, 4] * 4
    assert table.iloc[0, :3].tolist() == ["100, 75, 50, 25", 1, "0.0432 ± 0.0010 (0.0216)"]


@pytest.mark.parametrize(
    ("factor", "m_chosen", "met"),
    [
        (1.05, 4, [True, True, True, True, True]),
        (1.12, 3, [True, False, True, True, False]),
        (0.8, 4, [False, False, True, True, True]),
        (1.35, 4, [False, False, False, False, True]),
    ],
)
def test_expectations_fail_outside_their_bands(factor, m_chosen, met):
    assert [each.met for each in published.expectations(outcomes_at(factor, m_chosen))] == met


def test_the_refinement_gain_is_a_geometric_mean():
    plain = outcomes_at(1)
    refined = [
        o._replace(method=REFINED, loss=o.loss * (2 if o.signal == "step" else 1 / 8))
        for o in plain
        if o.method == "itspca"
    ]
    first, second = published.refinement_gains(published.summarise(plain + refined))
    assert "0.250 times" in first
    assert "15 of 20 rows" in first
    assert "0.125 times" in second
    assert "4 of 4 rows" in second
