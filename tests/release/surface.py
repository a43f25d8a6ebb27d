"""What programs can see of the package, in a form that JSON can hold.

`python -m tests.release.surface > tests/release/COMMIT.json` records a new release. A recorded
file is never edited.
"""

import argparse
import inspect
import json
from dataclasses import fields, is_dataclass
from pathlib import Path

import numpy as np
import scipy.sparse

import spca_core as sp
from spca_core.cli import _parser

EXAMPLES = Path(__file__).resolve().parents[2] / "assets" / "examples"
CALLABLES = ("fit", "iterate", "read", "simulate", "subspace_loss", "ITSPCA", "Limits", "Dataset")
CLASSES = ("Dataset", "ITSPCA", "Limits", "Result", "Step")


def parameters(name):
    """Each one's kind and default, in order."""
    return {
        parameter.name: [parameter.kind.name, repr(parameter.default)]
        for parameter in inspect.signature(getattr(sp, name)).parameters.values()
    }


def attributes(name):
    kind = getattr(sp, name)
    own = [base for base in kind.__mro__ if base.__module__.startswith("spca_core")]
    names = [attribute for base in own for attribute in vars(base)]
    names += [field.name for field in fields(kind)] if is_dataclass(kind) else []
    return sorted({name for name in names if not name.startswith("_")})


def flags():
    """The default of each flag of each command."""
    (commands,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        f"{command} {flag}": repr(action.default)
        for command, parser in commands.choices.items()
        for action in parser._actions
        for flag in action.option_strings
    }


def _planted(**options):
    return sp.simulate(120, 150, spikes=[25, 12], signals=["weak_lr"], **options)


def _curves():
    return sp.simulate(128, 256, spikes=[40, 20], signals=["peak", "poly"], random_state=3)


def _counts():
    return np.random.default_rng(0).poisson(np.exp(1 + _planted().values / 2))


def _gaps():
    values = _planted().values
    return np.where(np.random.default_rng(0).random(values.shape) < 0.05, np.nan, values)


FITS = {
    "defaults": lambda: sp.fit(_planted()),
    "soft, theory": lambda: sp.fit(_planted(), 2, threshold="soft", stop="theory", gamma=1),
    "scaled": lambda: sp.fit(_planted(noise="unequal"), 2, scale=True),
    "random start": lambda: sp.fit(_planted(), 2, start="random", random_state=4),
    "cross-validated": lambda: sp.fit(_planted(), 2, gamma="auto"),
    "wavelets, refined": lambda: sp.fit(_curves(), 2, wavelet="sym8", refine=True),
    "refined": lambda: sp.fit(_planted(), 2, refine=True),
    "counts": lambda: sp.fit(_counts(), 2, normalize="total", log=True, n_nonzero=[12, 6]),
    "sparse": lambda: sp.fit(scipy.sparse.csr_array(_counts()), 2, log=True),
    "missing": lambda: sp.fit(_gaps(), 2),
    "covariance": lambda: sp.fit(np.cov(_planted().values.T), 2, n_samples=120),
    "leukaemia": lambda: sp.fit(sp.read(EXAMPLES / "leukemia.csv.gz"), 2, log=True, n_nonzero=20),
    **{
        method: lambda method=method: sp.fit(_planted(), 2, method=method)
        for method in ("dtspca", "dtspca_trimmed", "augspca", "corspca", "pca")
    },
}


def numbers(fit):
    result = FITS[fit]()
    return {
        "support": " ".join(map(str, result.support)),
        "stop": f"{result.stop_reason} after {result.n_iter}",
        "figures": [
            result.noise_variance,
            *result.explained_variance_ratio,
            *np.cos(np.arange(len(result.basis))) @ result.basis,
            *result.scores[:2].ravel(),
        ],
    }


if __name__ == "__main__":
    surface = {
        "names": sp.__all__,
        "parameters": {name: parameters(name) for name in CALLABLES},
        "attributes": {name: attributes(name) for name in CLASSES},
        "flags": flags(),
        "fits": {fit: numbers(fit) for fit in FITS},
    }
    print(json.dumps(surface, indent=1))
