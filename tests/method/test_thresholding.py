import numpy as np
import pytest

import spca_core as sp
from spca_core.method.thresholding import RULES
from tests.method import literal

each_rule = pytest.mark.parametrize("name", RULES)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("hard", [0, 0, 1.5, -2, 3, 3.7, -5]),
        ("soft", [0, 0, 0.5, -1, 2, 2.7, -4]),
        ("scad", [0, 0, 0.5, -1, 4.4 / 1.7, 3.7, -5]),
        ("garrote", [0, 0, 5 / 6, -1.5, 8 / 3, 3.7 - 1 / 3.7, -4.8]),
    ],
)
def test_values_worked_by_hand_including_each_knot(name, expected):
    t = np.array([0, 1, 1.5, -2, 3, 3.7, -5])
    np.testing.assert_allclose(RULES[name](t, 1.0), expected)


@each_rule
@pytest.mark.parametrize("seed", range(20))
def test_the_papers_condition_holds_at_any_scale(name, seed):
    rng = np.random.default_rng(seed)
    level = 10 ** rng.uniform(-30, 30)
    t = level * np.append(3 * rng.standard_normal(200), [0, 1, -1, 2, 3.7])
    thresholded = RULES[name](t, level)
    assert np.all(np.abs(thresholded - t) <= level * (1 + 1e-12))
    np.testing.assert_array_equal(thresholded == 0, np.abs(t) <= level)
    expected = [literal.RULES[name](entry, level) for entry in t]
    np.testing.assert_allclose(thresholded, expected, atol=1e-12 * level)


@each_rule
def test_level_zero_is_the_identity_even_at_zero(name):
    t = np.array([0.0, -2.0, 1e-300])
    np.testing.assert_array_equal(RULES[name](t, 0.0), t)


def test_a_users_rule_is_applied(two_spikes):
    own = sp.fit(two_spikes, m=2, threshold=lambda t, g: np.sign(t) * np.maximum(abs(t) - g, 0))
    np.testing.assert_allclose(own.basis, sp.fit(two_spikes, m=2, threshold="soft").basis)
    assert own.notes == []


def test_a_rule_that_breaks_the_condition_gets_a_note(two_spikes):
    result = sp.fit(two_spikes, m=1, threshold=lambda t, g: t * (abs(t) > 2 * g))
    assert "breaks the paper's condition" in result.notes[0]


@pytest.mark.parametrize("rule", [lambda t, g: t[:1], lambda t, g: t * np.nan, literal.hard])
def test_an_unusable_rule_is_an_input_error(two_spikes, rule):
    with pytest.raises(sp.InputError, match="threshold function"):
        sp.fit(two_spikes, m=1, threshold=rule)
