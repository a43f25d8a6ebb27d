import subprocess
import sys

import pandas as pd
import pytest

from spca_core.cli import main
from spca_core.studies import paper_tables


@pytest.fixture(autouse=True)
def few_models(monkeypatch):
    """Two rows of Table 1 and one block of Table 2. Workers are handed the models."""
    monkeypatch.setattr(paper_tables, "MODELS", [paper_tables.MODELS[i] for i in (5, 11, 20)])


def test_any_number_of_workers_gives_the_same_digits(tmp_path, capsys):
    for workers in ("1", "2"):
        flags = ["--runs", "2", "--table", "1", "--workers", workers]
        assert main(["reproduce", *flags, "--out", str(tmp_path / workers)]) == 0
    for name in ("runs.csv", "summary.csv", "tables.md"):
        assert (tmp_path / "1" / name).read_bytes() == (tmp_path / "2" / name).read_bytes()
    printed = capsys.readouterr()
    assert printed.out == 2 * (tmp_path / "1" / "tables.md").read_text(encoding="utf-8")
    assert "Table 2: loss" not in printed.out
    assert "2/2" in printed.err

    runs, summary = (pd.read_csv(tmp_path / "1" / name) for name in ("runs.csv", "summary.csv"))
    first, second = runs.query("signal == 'peak' and method == 'refined'")["loss"]
    [row] = summary.query("signal == 'peak' and method == 'refined'").itertuples()
    assert row.loss == pytest.approx((first + second) / 2)
    assert row.loss_se == pytest.approx(abs(first - second) / 2)


def test_it_prints_markdown_tables_and_the_choice_of_m(capsys):
    assert main(["reproduce", "--runs", "1", "--seed", "4"]) == 0
    report = capsys.readouterr().out
    tables = [part.splitlines() for part in report.split("\n\n") if part.startswith("|")]
    assert [len(lines) - 2 for lines in tables] == [2, 2, 4, 5]
    for lines in tables:
        assert set(lines[1]) == set("|- ")
        assert len({line.count("|") for line in lines}) == 1
    for expected in ("Seed 4", "Refined ITSPCA", "(0.0071)", "1 of 1 data sets", "reconstruction"):
        assert expected in report
    assert "nan" not in report


@pytest.mark.parametrize("flag", ["--runs=0", "--runs=99999999", "--workers=0", "--seed=-1"])
def test_a_bad_number_is_named(flag, capsys):
    assert main(["reproduce", flag]) == 2
    assert flag.split("=")[0] in capsys.readouterr().err


def test_an_unusable_folder_is_refused_before_the_work(tmp_path, capsys):
    (tmp_path / "file").write_text("mine")
    assert main(["reproduce", "--runs", "1", "--out", str(tmp_path / "file")]) == 2
    printed = capsys.readouterr()
    assert "Give --out a folder" in printed.err
    assert printed.out == ""
    assert (tmp_path / "file").read_text() == "mine"


def test_other_commands_do_not_import_the_tables():
    code = (
        "import sys, spca_core.cli; print({'tqdm', 'spca_core.studies.published'} & {*sys.modules})"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert loaded.stdout.strip() == "set()"
