"""Made-up tables of each kind that `suggest` tells apart, with two groups of observations."""

import numpy as np
import pandas as pd


def groups(n):
    return np.arange(n) % 2


def effects(rng, n, p):
    """The groups differ in a third of the features, and two other factors touch them all."""
    treatment = np.outer(groups(n) - 0.5, rng.normal(0, 2.5, p) * (rng.random(p) < 0.3))
    return treatment + rng.normal(size=(n, 2)) @ rng.normal(0, 0.25, (2, p))


def counts(rng, n=24, p=1500):
    means = rng.uniform(0.3, 3, (n, 1)) * rng.lognormal(3, 2.2, p) * 2 ** effects(rng, n, p)
    return rng.poisson(means * rng.gamma(20, 1 / 20, (n, p))).astype(float)


def estimated_counts(rng):
    whole = counts(rng)
    return whole * rng.uniform(0.9, 1.1, whole.shape)


def single_cells(rng, n=300, p=800):
    means = rng.uniform(0.4, 2.5, (n, 1)) * rng.lognormal(-1.5, 1.5, p) * 2 ** effects(rng, n, p)
    return rng.poisson(means).astype(float)


def log_expression(rng, n=40, p=600):
    return rng.normal(9, 1.5, p) + effects(rng, n, p) + rng.normal(0, 0.4, (n, p))


def intensities(rng):
    return 2 ** (1.5 * log_expression(rng))


def intensities_with_zeros(rng):
    x = intensities(rng)
    return np.where(rng.random(x.shape) < 0.02, 0, x)


def mixed_units(rng, n=150):
    shared = np.outer(groups(n) * 3, np.ones(8)) + rng.normal(size=(n, 8))
    return (shared + 20) * [0.01, 1, 3, 1000, 0.2, 50, 1, 7]


def spectra(rng, n=50, p=300):
    axis = np.linspace(900, 1700, p)
    peaks = np.exp(-(((axis - np.array([[1000], [1200], [1450]])) / 25) ** 2))
    amounts = np.c_[groups(n) * 2, rng.normal(0, 0.4, (n, 2))] + 3
    return pd.DataFrame(amounts @ peaks + rng.normal(0, 0.02, (n, p)), columns=axis)


def prices(rng, n=400, p=30):
    returns = rng.normal(0, 0.01, (n, 1)) + rng.normal(0, 0.01, (n, p))
    return rng.uniform(10, 300, p) * np.exp(returns.cumsum(0))


def ratings(rng, n=600):
    traits = np.repeat(rng.normal(size=(n, 5)), 5, axis=1)
    return np.clip(np.round(3.5 + traits + rng.normal(size=(n, 25))), 1, 6)
