"""Small tables and the ways to write them, shared by the reader's tests."""

import csv
import io
import zipfile

import numpy as np

from spca_core.readers import ReadOptions, inspect, read


def measurements(n, p, seed=0):
    return np.random.default_rng(seed).normal(5, 2, (n, p)).round(4)


def counts(n, p, seed=0):
    return np.random.default_rng(seed).negative_binomial(2, 0.01, (n, p))


def names(stem, count):
    return [f"{stem}{number}" for number in range(1, count + 1)]


def beside(*parts):
    """Rows made of columns and matrices side by side."""
    blocks = [np.array(part, dtype=object).reshape(len(part), -1) for part in parts]
    return np.hstack(blocks).tolist()


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def as_text(rows, delimiter=",", **dialect):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


def as_xlsx(**sheets):
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return saved(book.save)


def as_xls(rows):
    import xlwt

    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    return saved(book.save)


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def saved(writer, *args, **keywords):
    file = io.BytesIO()
    writer(file, *args, **keywords)
    return file.getvalue()


def load(content, **options):
    """Read bytes, text, or rows written as CSV."""
    if isinstance(content, list):
        content = as_text(content)
    return read(io.BytesIO(content.encode() if isinstance(content, str) else content), **options)


def reading_of(content, delimiter=",", **options):
    """Inspect text or rows, and check that the guesses read the same data when given back."""
    content = (content if isinstance(content, str) else as_text(content, delimiter)).encode()
    reading = inspect(content, "table", ReadOptions(**options))
    data, again = reading.dataset, inspect(content, "table", reading.guessed).dataset
    assert_values(again, data.values)
    assert (again.sample_names, again.feature_names) == (data.sample_names, data.feature_names)
    return reading


def other_reading(content, delimiter=",", **options):
    """The data that the one alternative on offer gives."""
    (alternative,) = reading_of(content, delimiter, **options).alternatives
    return reading_of(content, delimiter, **options | dict(alternative.changes)).dataset


def intensities(n, p, seed=0):
    """Rows of very different sizes, as proteins are, seen in similar columns."""
    rng = np.random.default_rng(seed)
    return (rng.lognormal(13, 1.5, (n, 1)) * rng.lognormal(0, 0.4, (n, p))).round(1)


def assert_values(data, expected):
    np.testing.assert_allclose(data.values, np.asarray(expected, float), rtol=1e-14, strict=True)


def noted(data, *words):
    return any(all(word in note for word in words) for note in data.notes)


X = measurements(12, 4)
HEADER = ["id", "alpha", "beta", "gamma", "delta"]
ROWS = [HEADER, *beside(names("s", 12), X)]
