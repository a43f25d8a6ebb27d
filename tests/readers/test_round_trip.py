"""Random tables, written in random dialects, come back as they were."""

import csv
import gzip

import numpy as np
import pytest

from spca_core.readers import inspect
from tests.readers.tables import as_text, assert_values, transposed

WORDS = ["oak", "Größe", "a b", "x,y", "semi;colon", 'say "hi"', "p|q", "µ"]


def random_file(rng):
    """A file's bytes, and the values and observation names that it holds."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    n, p = rng.integers(4, 30), rng.integers(3, 25)
    values = (rng.normal(size=(n, p)) * pick(1, 30, 5000)).round(pick(1, 2, 4, 6))
    values[2:][rng.random((n - 2, p)) < pick(0, 0, 0.1)] = np.nan
    delimiter, decimal = pick(",", ";", "\t", "|", " "), pick(".", ".", ",")
    missing = pick("NA", "NaN", "null", "#N/A", "NA" if delimiter == " " else "")
    style = pick("{}", "{}", "{:.12e}", "{:,}")
    marks = str.maketrans(",.", ".,") if decimal == "," else {}
    rows = [
        [missing if v != v else style.format(v).translate(marks) for v in row]
        for row in values.tolist()
    ]

    samples, has_header = None, pick(True, True, False)
    if has_header:
        axis = [str(400 + 2.5 * j).translate(marks) for j in range(p)]
        words = [f"{pick(*WORDS)} {chr(97 + j)}" for j in range(p)]
        rows.insert(0, pick(axis, words) if p >= 8 else words)
    if has_header and pick(True, False):
        samples = [f"sample {i} {pick(*WORDS)}" for i in range(n)]
        rows = [[name, *row] for name, row in zip([pick("", "id"), *samples], rows, strict=True)]
        if pick(True, False):
            kinds = ["group", *(("ill", "well")[i % 2] for i in range(n))]
            rows = [[row[0], kind, *row[1:]] for kind, row in zip(kinds, rows, strict=True)]
        rows = pick(rows, transposed(rows))

    text = as_text(rows, delimiter, quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL))
    text = pick("", "Measurements\n\n", "# run 7\n# by us\n") + text + pick("", "\n", "\nThe end\n")
    content = text.replace("\n", pick("\n", "\r\n")).encode(
        pick("utf-8", "utf-8-sig", "utf-16", "cp1252")
    )
    return pick(content, gzip.compress(content)), values, samples


def check_round_trip(seed):
    content, values, samples = random_file(np.random.default_rng(seed))
    reading = inspect(content, "random")
    assert_values(reading.dataset, values)
    assert samples is None or reading.dataset.sample_names == samples
    assert_values(inspect(content, "random", reading.guessed).dataset, values)


@pytest.mark.parametrize("first", range(0, 150, 30))
def test_random_tables_in_random_dialects(first):
    for seed in range(first, first + 30):
        check_round_trip(seed)
