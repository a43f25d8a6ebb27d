"""Every lesson draws at every stop, and the case that it links to gives the numbers it drew."""

import numpy as np
import pytest

from pages.lessons import (
    LESSONS,
    basis,
    bias_variance,
    close_spikes,
    convergence_rate,
    one_iteration,
    pca_fails,
    refinement,
    when_it_breaks,
)
from spca_core.analysis import analyse
from spca_core.data.simulation import draw
from spca_core.locations import APP_ROOT

PROMISED = (
    "pca-fails",
    "basis",
    "one-iteration",
    "bias-variance",
    "close-spikes",
    "convergence-rate",
    "when-it-breaks",
    "shrinkage",
)


def linked_fit(view):
    return analyse(draw(view.simulation), view.settings)


def test_slugs_are_kept_and_the_manual_links_to_each():
    assert set(PROMISED) <= set(LESSONS)
    manual = (APP_ROOT / "docs" / "teaching.md").read_text(encoding="utf-8")
    for slug, lesson in LESSONS.items():
        assert f"Learn?lesson={slug})" in manual
        assert lesson.claim in manual


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_every_stop_gives_its_own_reading(lesson):
    assert 1 <= len(lesson.controls) <= 2
    opening = {control.name: control.default for control in lesson.controls}
    views = [lesson.view(**opening)]
    for control in lesson.controls:
        assert control.default in control.stops
        others = control.stops.keys() - {control.default}
        views += [lesson.view(**opening | {control.name: stop}) for stop in others]
    assert len({(view.formulas, view.settings) for view in views}) == len(views)
    for view in views:
        assert all(panel.data for panel in view.panels)
        assert not any("*nan" in reading or "*inf" in reading for _, reading in view.formulas)


def test_pca_fails_links_to_the_draw_shown():
    shown = pca_fails.measure(4).first_draws[pca_fails.RATIOS.index(8)]
    assert np.abs(linked_fit(pca_fails.view(8, 4)).basis[:, 0]) == pytest.approx(abs(shown.itspca))


def test_basis_links_to_the_coefficients_shown():
    truth = linked_fit(basis.view("peak", 1)).problem.truth
    assert truth[:, 0] == pytest.approx(basis.measure("peak").coefficients)


def test_one_iteration_links_to_a_run_with_that_first_step():
    first = linked_fit(one_iteration.view("soft", 2)).history[1]
    assert np.abs(first.basis) == pytest.approx(np.abs(one_iteration.measure("soft", 2).basis))


def test_bias_variance_links_to_the_loss_shown():
    fit = bias_variance.measure().fits[0.75]
    assert linked_fit(bias_variance.view(0.75)).loss == pytest.approx(fit.bias + fit.variance)


def test_close_spikes_links_to_the_first_draw():
    shown = close_spikes.measure()[16][0]
    assert linked_fit(close_spikes.view(16)).loss == pytest.approx(shown.plane_loss)


def test_convergence_rate_links_to_the_first_draw():
    shown = convergence_rate.measure(0.6).practice.losses[convergence_rate.SIZES.index(128), 0]
    assert linked_fit(convergence_rate.view(0.6, 128)).loss == pytest.approx(shown)


@pytest.mark.parametrize("fault", when_it_breaks.FAULTS)
@pytest.mark.parametrize("recipe", ["usual", "remedy", "adaptive"])
def test_when_it_breaks_links_to_the_answer_shown(fault, recipe):
    result = linked_fit(when_it_breaks.view(fault, recipe))
    shown = when_it_breaks.measure(fault, recipe)
    assert (len(result.support), result.loss) == (shown.selected, pytest.approx(shown.loss))


def test_shrinkage_links_to_the_refined_fit():
    shown = refinement.measure("sing", 25).refined
    assert linked_fit(refinement.view("sing", 25)).loss == pytest.approx(shown.loss)
