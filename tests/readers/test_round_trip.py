"""Random tables, written in random dialects, come back as they were."""

import csv
import gzip

import numpy as np
import pytest

from spca_core.readers import inspect
from tests.readers import fuzz
from tests.readers.tables import (
    as_text,
    assert_values,
    beside,
    intensities,
    names,
    reading_of,
    transposed,
)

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


def long_layout(rng, values, samples, features):
    header = [rng.choice(["sample", "Subject ID"]), rng.choice(["gene", "analyte"]), "value", "lot"]
    rows = [
        [sample, feature, value, f"lot {i % 2}"]
        for i, (sample, row) in enumerate(zip(samples, values.tolist(), strict=True))
        for feature, value in zip(features, row, strict=True)
    ]
    order = rng.permutation(4)
    return [
        [row[k] for k in order] for row in [header, *(rows[i] for i in rng.permutation(len(rows)))]
    ]


def annotated_layout(rng, values, samples, features):
    extra = list(rng.choice(["Score", "m/z", "Charge", "Length", "p value"], 2, replace=False))
    rows = beside(features, ["about it"] * len(features), rng.random((len(features), 2)), values.T)
    return [["Accession", "Description", *extra, *samples], *rows]


def block_layout(rng, values, samples, features):
    form = rng.choice(["{0} {1}", "{1} {0}", "{1}.{0}"])
    blocks = {"LFQ intensity": values, "iBAQ": values / 7, "Peptides": np.ceil(values % 9)}
    columns = [
        [form.format(title, sample), *block[i]]
        for title, block in blocks.items()
        for i, sample in enumerate(samples)
    ]
    return transposed(
        [["Protein", *features], *(columns[i] for i in rng.permutation(len(columns)))]
    )


def bookkeeping_layout(rng, values, samples, features):
    codes = rng.integers(0, 3, (len(samples), 4))
    footer = [[], ["LOD", *[""] * 5, *values[0]]] * int(rng.integers(2))
    header = ["FID", "IID", "PAT", "MAT", "SEX", "PHENOTYPE", *features]
    return [header, *beside(["family"] * len(samples), samples, codes, values), *footer]


def triangle_layout(rng, values, samples, features):
    stops = range(1, len(values) + 1) if rng.random() < 0.7 else [None] * len(values)
    rows = zip(features, values.tolist(), stops, strict=True)
    return [["", *features], *([name, *row[:stop]] for name, row, stop in rows)]


def statistics_layout(rng, values, samples, features):
    others = [["", "Sig.", *rng.random(len(values))], ["", "N", *[30] * len(values)]]
    rows = [
        [name, "Correlation", *row] for name, row in zip(features, values.tolist(), strict=True)
    ]
    return [["", "", *features], *(line for row in rows for line in (row, *others))]


SQUARES = [triangle_layout, statistics_layout]
LAYOUTS = [long_layout, annotated_layout, block_layout, bookkeeping_layout, *SQUARES]


def random_layout(layout, seed):
    rng = np.random.default_rng(seed)
    n, p = rng.integers(4, 14), rng.integers(8, 25)
    samples = names(rng.choice(["s", "run ", "Größe-"]), n)
    features = [f"{rng.choice(WORDS)} {chr(97 + j)}" for j in range(p)]
    values = intensities(p, n, seed).T
    if layout in SQUARES:
        values, samples = rng.choice([np.cov, np.corrcoef])(values.T).round(6), features
    text = as_text(layout(rng, values, samples, features), rng.choice(list(",;\t")))
    return text, values, samples, features


@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_tables_in_every_layout(layout):
    for seed in range(12):
        text, values, samples, features = random_layout(layout, seed)
        data = reading_of(text).dataset
        assert data.values.shape == values.shape
        rows = [data.sample_names.index(name) for name in samples]
        columns = [data.feature_names.index(name) for name in features]
        np.testing.assert_allclose(data.values[np.ix_(rows, columns)], values, rtol=1e-12)


def test_damaged_layouts_are_read_or_refused():
    files = [random_layout(layout, 0)[0].encode("ascii", "replace") for layout in LAYOUTS]
    assert 0.1 < np.mean([fuzz.try_damaged(files, seed) for seed in range(150)]) < 0.9
