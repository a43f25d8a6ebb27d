"""Every guess can be overridden, and is reported in a form that can be given back."""

import dataclasses
import inspect as python_inspect
import io
import json
import subprocess
import sys

import pytest

from spca_core.errors import InputError
from spca_core.readers import ReadOptions, Role, inspect, read
from tests.readers.tables import HEADER, ROWS, X, as_text, assert_values, beside, load, names

MESSY = as_text(
    [
        *([f"line {number} of the preamble"] for number in range(30)),
        ["id", "kind", *HEADER[1:]],
        *beside(names("s", 12), ["a", "b"] * 6, X),
        ["Source: a lab"],
    ],
    ";",
).encode()


def test_read_has_a_keyword_and_a_help_text_for_each_option():
    keywords = set(python_inspect.signature(read).parameters) - {"source", "sample_sheet", "limits"}
    assert keywords == {option.name for option in dataclasses.fields(ReadOptions)}
    assert all(option.metadata["help"].endswith(".") for option in dataclasses.fields(ReadOptions))


def test_guesses_survive_json_and_give_the_same_data():
    reading = inspect(MESSY, "messy.csv")
    again = ReadOptions(**json.loads(json.dumps(dataclasses.asdict(reading.guessed))))
    assert again == reading.guessed
    assert hash(again) == hash(reading.guessed)
    assert (again.delimiter, again.skip_rows, again.skip_footer) == (";", 30, 1)
    assert (again.name_column, again.label_columns) == ("id", ("kind",))
    assert_values(inspect(MESSY, "messy.csv", again).dataset, X)
    assert reading.columns == ("id", "kind", *HEADER[1:])


def test_one_flip_transposes_names_and_labels_too():
    guessed = inspect(MESSY, "messy.csv").guessed
    data = inspect(MESSY, "messy.csv", dataclasses.replace(guessed, features_in_rows=True)).dataset
    assert_values(data, X.T)
    assert data.values.flags.c_contiguous
    assert (data.sample_names, data.feature_names) == (HEADER[1:], names("s", 12))
    assert list(data.feature_labels) == ["kind"]
    assert "4 observations × 12 features" in repr(data)


def test_the_corner_shortens_the_preamble_and_shows_roles():
    corner = inspect(MESSY, "messy.csv").corner
    assert len(corner.cells) == 14
    assert corner.cells[3][:3] == ["id", "kind", "alpha"]
    assert set(corner.roles[0]) == {Role.ignored}
    assert set(corner.roles[3]) == {Role.names}
    assert corner.roles[4][:3] == [Role.names, Role.labels, Role.numbers]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"label_columns": ["beta"]}, X[:, [0, 2, 3]]),
        ({"label_columns": "column 2"}, X[:, 1:]),
        ({"ignore_columns": ["delta", "id"]}, X[:, :3]),
        ({"name_column": "alpha"}, X[:, 1:]),
        ({"label_rows": ["s1", "row 3"]}, X[2:]),
        ({"header_rows": 2}, X[1:]),
        ({"skip_rows": 3}, X[2:]),
        ({"skip_rows": 3, "header_rows": 1}, X[3:]),
        ({"skip_footer": 2}, X[:-2]),
        ({"delimiter": "comma", "name_column": ""}, X),
    ],
)
def test_overrides(options, expected):
    assert_values(load(ROWS, **options), expected)


def test_guessed_roles_can_be_undone():
    rows = [list(range(8)), *beside(range(1, 13), X, X[:, :3])]
    assert load(rows).values.shape == (12, 7)
    assert_values(load(rows, header_rows=0, feature_columns=["column 1"]), rows)
    assert load([*ROWS, ["Total", 1, 2, 3, 4]], skip_footer=0).n == 13


@pytest.mark.parametrize(
    "options",
    [
        {"skip_rows": -1},
        {"skip_rows": "2"},
        {"skip_rows": 10**30},
        {"header_rows": True},
        {"features_in_rows": "yes"},
        {"label_columns": [["a"]]},
        {"label_columns": {"a": 1}},
        {"table": 3},
        {"delimiter": "::"},
        {"decimal": ";"},
        {"decimal": ",", "thousands": ","},
        {"encoding": "zlib"},
        {"encoding": "no such"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        ReadOptions(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"label_columns": ["nope"]}, 'no column "nope".*"alpha"'),
        ({"label_rows": ["nope"]}, 'no row "nope"'),
        ({"table": "nope"}, 'no table "nope"'),
        ({"skip_rows": 99}, "skip_rows"),
        ({"feature_columns": ["id"]}, 'holds "s1"'),
    ],
)
def test_options_that_do_not_fit_the_file(options, message):
    with pytest.raises(InputError, match=message):
        load(ROWS, **options)


def test_sources(tmp_path):
    path = tmp_path / "table.dat"
    path.write_bytes(MESSY)
    assert read(path).name == read(str(path)).name == "table.dat"
    for source in (tmp_path / "absent.csv", io.StringIO("1,2"), 7):
        with pytest.raises(InputError, match="path"):
            read(source)


def test_importing_the_reader_loads_no_parser():
    heavy = {"python_calamine", "scipy.io", "pyarrow.parquet", "streamlit"}
    code = f"import sys, spca_core.readers; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
