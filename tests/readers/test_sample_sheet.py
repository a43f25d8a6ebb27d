"""A separate sample sheet is joined by identifier."""

import io

import pandas as pd
import pytest

from spca_core.errors import InputError
from tests.readers.tables import HEADER, ROWS, X, as_text, beside, load, names, noted

SHEET = [["age", "sample", "group"], *([20 + i, f"s{i}", "ab"[i % 2]] for i in range(12, 0, -1))]


def joined(sheet, rows=ROWS, delimiter=",", **options):
    return load(rows, sample_sheet=io.BytesIO(as_text(sheet, delimiter).encode()), **options)


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
def test_a_sheet_in_another_order(delimiter):
    data = joined([["Our samples"], [], *SHEET], delimiter=delimiter)
    assert data.labels.to_dict("list") == {"age": list(range(21, 33)), "group": ["b", "a"] * 6}


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("header", [["sample", "group"], ["", "group"], ["group"]])
def test_a_sheet_of_words_only(header, delimiter):
    data = joined([header, *(row[1:] for row in SHEET[1:])], delimiter=delimiter)
    assert data.labels.to_dict("list") == {"group": ["b", "a"] * 6}


def test_mismatches_are_listed():
    data = joined([*SHEET[:-1], [50, "s99", "a"]])
    assert data.labels["age"].isna().tolist() == [True] + [False] * 11
    assert noted(data, "Not in the sample sheet", '"s1"')
    assert noted(data, "not in the data", '"s99"')


def test_a_data_frame_joins_by_its_index():
    sheet = pd.DataFrame({"dose": range(12)}, index=names("s", 12)).iloc[::-1]
    assert load(ROWS, sample_sheet=sheet).labels["dose"].tolist() == list(range(12))


def test_names_that_r_has_changed_still_match():
    rows = [HEADER, *beside([f"X{i}.a" for i in range(12)], X)]
    data = joined([["id", "dose"], *([f"{i}-A", i] for i in range(12))], rows)
    assert data.labels["dose"].tolist() == list(range(12))
    assert noted(data, "ignoring case")


def test_the_identifier_column_can_be_stated():
    sheet = [["old", "new"], *zip(names("s", 12), names("s", 12)[::-1], strict=True)]
    assert joined(sheet, sheet_id_column="new").labels["old"][0] == "s12"


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ([["id", "age"], ["t1", 3], ["t2", 4]], "No identifier.*transposing"),
        ([*SHEET, [77, "s3", "a"]], 'several different rows for "s3"'),
        (SHEET[1:], "no header"),
        ([], "sample sheet cannot be read"),
    ],
)
def test_sheets_that_cannot_be_joined(sheet, message):
    with pytest.raises(InputError, match=message):
        joined(sheet)


def groups_of(samples, identifiers):
    sheet = [["sample", "group"], *zip(identifiers, "abcd", strict=False)]
    data = joined(
        sheet,
        [HEADER, *beside(samples, X[: len(samples)])],
        name_column="id",
        features_in_rows=False,
    )
    return "".join(data.labels["group"].fillna("-")), data


@pytest.mark.parametrize(
    ("samples", "identifiers", "groups", "words"),
    [
        ("S1 S1 S2 S2", "S1 S2", "aabb", "replicates"),
        ("S1_rep1 S1_rep2 S10_rep1 S10_rep2", "S10 S1", "bbaa", "replicates"),
        ("A_S13_L001 B_S14_L001 C_S2_L002", "C B A", "cba", "begins the name"),
        ("unfed1 fed1 fed2", "fed1fb fed2fb unfed1fb", "cab", '"fb" that the sheet adds'),
        ("run7.K2.out run7.K1.out run7.M1.out", "K1 K2 M1", "bac", '"run7." and ".out"'),
        ("S1 S1_2 S2", "S1 S2", "a-b", "Not in the sample sheet"),
    ],
)
def test_replicates_and_shared_affixes(samples, identifiers, groups, words):
    found, data = groups_of(samples.split(), identifiers.split())
    assert found == groups
    assert noted(data, words)


@pytest.mark.parametrize(
    ("samples", "identifiers"), [("k1 k2", "k1a k2a k1b k2b"), ("S1 S2 S3", "S10 S20 S30")]
)
def test_an_affix_that_is_not_unique_or_is_a_digit_joins_nothing(samples, identifiers):
    with pytest.raises(InputError, match="No identifier"):
        groups_of(samples.split(), identifiers.split())


def test_a_class_that_begins_every_name_does_not_outvote_the_identifiers():
    samples = names("fed_", 3) + names("unfed_", 3)
    sheet = [["diet", "id", "age"], *([s[:-2], s, i] for i, s in enumerate(samples[1:]))]
    data = joined(sheet, [HEADER, *beside(samples, X[:6])])
    assert data.labels["age"].tolist()[1:] == list(range(5))


@pytest.mark.parametrize("index", [range(12), range(40, 4, -3)])
def test_an_unnamed_index_is_no_label(index):
    sheet = pd.DataFrame({"sample": names("s", 12), "group": ["a", "b"] * 6}, index=list(index))
    for source in (sheet, io.BytesIO(sheet.to_csv().encode())):
        assert list(load(ROWS, sample_sheet=source).labels) == ["group"]
