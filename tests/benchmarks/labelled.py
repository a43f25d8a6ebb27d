"""Real tables with known classes, each with the preparation that an expert would give it."""

from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from sklearn import datasets

import spca_core as sp
from spca_core.locations import ASSETS

SHARED = Path(__file__).resolve().parents[3] / "shared"


class Labelled(NamedTuple):
    name: str
    data: Any
    classes: np.ndarray
    prepared: list[np.ndarray]  # in each way that an expert would try


def as_given(x):
    return np.where(np.isnan(x), np.nanmean(x, axis=0), x)


def scaled(x):
    x = as_given(x)
    return x[:, x.std(0) > 0] / x.std(0)[x.std(0) > 0]


def snv(x):
    return (x - x.mean(1, keepdims=True)) / x.std(1, keepdims=True)


def logged_counts(x):
    """Median-of-ratios size factors, genes counted ten times or more, and log2(x + 1)."""
    logs = np.log(x[:, (x > 0).all(0)])
    factors = np.exp(np.median(logs - logs.mean(0), axis=1))
    return np.log2(x[:, x.sum(0) >= 10] / factors[:, None] + 1)


def label(name):
    return lambda data: data.labels[name].astype(str).to_numpy()


def in_names(pattern, data):
    return pd.Series(data.sample_names).str.extract(pattern)[0].to_numpy()


FILES = {
    ASSETS / "examples/leukemia.csv.gz": (label("diagnosis"), np.log2),
    ASSETS / "examples/coffee_ftir.csv.gz": (label("origin"), as_given, snv),
    SHARED / "files/all_aml_train.gct": (partial(in_names, r"(AML|[BT]-cell)"), np.log2),
    SHARED / "files/colon.mat": (label("Y"), as_given),
    SHARED / "files/clustvis_nki.csv": (label("ER status"), as_given),
    SHARED / "files/GSE285754_series_matrix.no-contacts.txt": (label("strain"), np.log2),
    SHARED / "files/Honey2021.csv": (partial(in_names, r"^(.*?)\s*[abc]?$"), as_given, snv),
    SHARED / "tables/human_cachexia.csv": (label("Muscle loss"), np.log2),
    SHARED / "tables/pasilla_gene_counts.tsv": (partial(in_names, r"(\D+)"), logged_counts),
    SHARED / "tables/airway.h5ad": (label("dex"), logged_counts),
}
BUNDLED = {"iris": as_given, "wine": scaled, "breast_cancer": scaled, "digits": as_given}


def dense(values):
    return np.asarray(values.toarray() if hasattr(values, "toarray") else values, dtype=float)


def tables():
    for path, (classes, *ways) in FILES.items():
        if not path.exists():
            print(f"{path.name} is absent, and left out")
            continue
        data = sp.read(path)
        yield Labelled(path.name, data, classes(data), [way(dense(data.values)) for way in ways])
    for name, way in BUNDLED.items():
        x, classes = getattr(datasets, f"load_{name}")(return_X_y=True)
        yield Labelled(name, x, classes, [way(x)])
