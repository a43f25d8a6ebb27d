"""The shipped examples in their ordinary re-savings, and real sample files where present."""

import csv
import functools
import gzip
import json
from pathlib import Path

import numpy as np
import pytest

from spca_core.locations import ASSETS
from spca_core.readers import inspect, read
from tests.readers.tables import as_text, assert_values, load, transposed

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "files"
EXPECTED = json.loads((SAMPLES / "expected.json").read_text()) if SAMPLES.is_dir() else []
EXAMPLES = {
    "ecg_beats": ((499, 256), [], True),
    "coffee_ftir": ((60, 1841), ["origin"], True),
    "leukemia": ((38, 5000), ["diagnosis"], False),
}


def german(rows):
    return as_text([[cell.replace(".", ",") for cell in row] for row in rows], ";").encode("cp1252")


RESAVINGS = {
    "as shipped": as_text,
    "unicode text": lambda rows: as_text(rows, "\t", lineterminator="\r\n").encode("utf-16"),
    "german": german,
    "r": lambda rows: as_text([rows[0][1:], *rows[1:]], " ", quoting=csv.QUOTE_ALL),
    "transposed": lambda rows: as_text(transposed(rows)),
    "transposed, empty corner": lambda rows: as_text(transposed([["", *rows[0][1:]], *rows[1:]])),
}


@functools.cache
def example_rows(name):
    with gzip.open(ASSETS / "examples" / f"{name}.csv.gz", "rt", newline="") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("resaving", RESAVINGS)
@pytest.mark.parametrize("name", EXAMPLES)
def test_examples(name, resaving):
    rows, (shape, labels, has_axis) = example_rows(name), EXAMPLES[name]
    data = load(RESAVINGS[resaving](rows))
    assert data.values.shape == shape
    assert_values(data, [row[1 + len(labels) :] for row in rows[1:]])
    assert list(data.labels) == labels
    assert data.sample_names == [row[0] for row in rows[1:]]
    assert (data.axis is not None) == has_axis


@pytest.mark.parametrize("name", EXAMPLES)
@pytest.mark.parametrize("with_header", [True, False])
def test_examples_without_names_and_labels(name, with_header):
    rows = [row[1 + len(EXAMPLES[name][1]) :] for row in example_rows(name)]
    assert_values(load(rows if with_header else rows[1:]), rows[1:])


@pytest.mark.skipif(not EXPECTED, reason="the real sample files are not beside this checkout")
@pytest.mark.parametrize("expected", EXPECTED, ids=lambda entry: entry["file"])
def test_real_sample_files(expected):
    path = SAMPLES / expected["file"]
    reading = inspect(path.read_bytes(), path.name)
    data = reading.dataset
    assert (data.n, data.p, data.n_missing) == (expected["n"], expected["p"], expected["missing"])
    assert reading.guessed.features_in_rows == expected["features_in_rows"]
    assert np.nansum(np.abs(data.values)) == pytest.approx(expected["sum_abs"], rel=1e-9)
    assert_values(read(path, **vars(reading.guessed)), data.values)
