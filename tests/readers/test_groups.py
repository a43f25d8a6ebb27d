"""Groups that the names carry become labels."""

from itertools import product

import pytest

from tests.readers.tables import HEADER, beside, load, measurements, names, noted


def named(samples):
    rows = [HEADER, *beside(samples, measurements(len(samples), 4))]
    return load(rows, features_in_rows=False)


@pytest.mark.parametrize(
    ("samples", "groups"),
    [
        (names("WT", 48) + names("Snf", 48), ["WT"] * 48 + ["Snf"] * 48),
        (names("wt-", 2) + names("mut-4-", 2), ["wt", "wt", "mut-4", "mut-4"]),
        (
            ["x/Snf2_rep1.bam", "x/WT_rep1.bam", "x/WT_rep2.bam", "x/Snf2_rep2.bam"],
            ["Snf2", "WT", "WT", "Snf2"],
        ),
        (["p1_tumour", "p2_normal", "p3_tumour", "p4_normal"], ["tumour", "normal"] * 2),
    ],
)
def test_one_grouping(samples, groups):
    data = named(samples)
    assert data.labels.to_dict("list") == {"group": groups}
    assert noted(data, "from the names", f'"{groups[0]}"')


def test_two_factors():
    parts = list(product(["liver", "gut"], ["ctrl", "fed"], "123"))
    labels = named(["_".join(part) for part in parts]).labels
    assert labels.to_numpy().tolist() == [list(part[:2]) for part in parts]


@pytest.mark.parametrize(
    "samples",
    [
        names("sample_", 12),
        [f"GSM{number}" for number in range(119_996, 120_004)],
        [f"{row}{column}" for row in "ABCDEFGH" for column in (1, 2, 3)],
        [f"{month}-{year}" for month in ("Jan", "Feb") for year in (2019, 2020, 2021)],
        ["North Dakota", "South Dakota", "North Carolina", "Ohio", "Utah", "Iowa"],
        ["ACGTAC-1", "CCGTAC-1", "ACGTTC-2", "AGGTAC-2"],
        ["s1_rep1", "s2_rep2", "s3_rep1", "s4_rep2"],
    ],
)
def test_names_that_carry_no_groups(samples):
    assert named(samples).labels.empty


def test_a_label_that_sorts_the_observations_is_enough():
    rows = beside(names("a", 3) + names("b", 3), list("xyxyxy"), measurements(6, 4))
    assert list(load([["id", "diet", *HEADER[1:]], *rows]).labels) == ["diet"]
