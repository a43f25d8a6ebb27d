"""Each step's columns as they are drawn: one slot for each component, with steady signs."""

from typing import NamedTuple

import numpy as np

from spca_core.analysis.trace import Trace
from spca_core.extensions.alignment import signs_towards
from spca_core.figures.player.panel import SHOWN_COMPONENTS
from spca_core.method.arrays import Array, Indices


class Columns(NamedTuple):
    """Arrays of shape (steps, p, shown). A component that has been wiped out is zero."""

    loadings: Array
    bases: Array  # in the input's own features
    products: Array  # T: NaN at the start, and the latest one at a closing step
    levels: Array  # of shape (steps, shown)
    truth: Array | None  # of shape (p, up to shown), in the input's own features
    largest: float  # loading of the whole run
    ghost: "Columns | None" = None  # where a pinned run ended

    @property
    def reference(self) -> int:
        """The last step that has a component. Scales follow it, so that it can be drawn alone."""
        return int(np.flatnonzero(self.loadings.any(axis=(1, 2))).max(initial=0))

    @property
    def shown(self) -> int:
        return int(self.loadings.shape[2])


def drawn_columns(trace: Trace) -> Columns:
    problem, survivors = trace.result.problem, trace.steps[-1].components
    # Survivors come first, so they have the colours that they have on other pages.
    slots = np.concatenate([survivors, np.setdiff1d(np.arange(trace.m), survivors)])
    slots = slots[:SHOWN_COMPONENTS]

    def slotted(columns: Array, components: Indices) -> Array:
        if np.array_equal(components, slots):
            return columns
        full = np.zeros((len(columns), trace.m))
        full[:, components] = columns
        return full[:, slots]

    loadings = np.array([slotted(step.loadings, step.components) for step in trace.steps])
    bases = np.array(
        [slotted(q, step.components) for q, step in zip(trace.bases, trace.steps, strict=True)]
    )
    for k in reversed(range(len(loadings) - 1)):
        signs = signs_towards(loadings[k], loadings[k + 1])
        loadings[k] *= signs
        bases[k] *= signs

    products, levels = np.full(loadings.shape, np.nan), np.zeros((len(loadings), len(slots)))
    for k, (product, before) in enumerate(zip(trace.products(), trace.previous, strict=True)):
        if product is not None and before is not None:
            product = slotted(product, before.components)
            products[k] = product * signs_towards(product, loadings[k])
            levels[k] = slotted(trace.steps[k].levels[None], before.components)
        elif k:
            products[k], levels[k] = products[k - 1], levels[k - 1]

    curves = problem.to_features(np.hstack(list(bases)))
    bases = np.array(np.hsplit(curves, len(bases)))
    truth = None
    if trace.truth is not None and problem.data.truth is not None:
        truth = problem.data.truth[:, slots[slots < trace.truth.shape[1]]]
        truth = truth * signs_towards(truth, bases[-1])
    largest = max(np.abs(step.rows).max(initial=0.0) for step in trace.result.history)
    return Columns(loadings, bases, products, levels, truth, float(largest))


def with_ghost(columns: Columns, pinned: Trace) -> Columns:
    """Each of the pinned run's columns points the way of the one that it is drawn behind."""
    ghost = drawn_columns(pinned.ending())
    signs = signs_towards(ghost.bases[-1], columns.bases[-1])
    ghost = ghost._replace(loadings=ghost.loadings[-1:] * signs, bases=ghost.bases[-1:] * signs)
    return columns._replace(ghost=ghost, largest=max(columns.largest, ghost.largest))
