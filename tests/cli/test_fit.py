import inspect
import io
import json
import re
import runpy
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import spca_core as sp
from spca_core.analysis.shares import reconstructed_shares
from spca_core.cli import main
from spca_core.export.bundle import bundle
from spca_core.export.settings_file import from_json, to_json
from spca_core.export.summary import flag
from spca_core.readers import ReadOptions
from spca_core.readers.examples import EXAMPLES, FOLDER
from spca_core.settings import Settings
from spca_core.setups import FILE, Setup
from tests.export import cases

LEUKEMIA = FOLDER / "leukemia.csv.gz"


@pytest.fixture
def fit(capsys):
    def run(*words, status=0):
        assert main(["fit", *map(str, words)]) == status
        out, err = capsys.readouterr()
        return " ".join((err if status else out).split())

    return run


@pytest.fixture
def table(tmp_path, two_spikes):
    frame = pd.DataFrame(two_spikes.values[:60], index=[f"s{i}" for i in range(60)])
    frame.add_prefix("g").rename_axis("id").to_csv(tmp_path / "table.csv")
    return tmp_path / "table.csv"


@pytest.fixture
def without_figures(monkeypatch):
    monkeypatch.setattr("spca_core.export.bundle.gallery", lambda *_: {})


def saved(folder, setup):
    (folder / "saved.json").write_bytes(to_json(setup))
    return folder / "saved.json"


def test_the_summary_tells_the_whole_story(fit):
    text = fit(LEUKEMIA, "--log", "--m", 3, "--n-nonzero", 20)
    share = reconstructed_shares(cases.example("leukemia").result)[0]
    for part in (
        "38 observations × 5,000 features",
        '"diagnosis"',
        "Preparation: log2(x)",
        f"1: 20 features, reconstructing {share:.1%} of the variance (PCA",
        "M27891_at",
        "Converged",
        "Zou",
    ):
        assert part in text


def test_the_flags_that_the_model_check_prints_cure_it(fit):
    check = fit(LEUKEMIA).partition("Model check")[2]
    flags = re.search(r"Use the suggested settings:((?: --[\w-]+(?: [a-z\d.]+)?)+)", check)[1]
    assert fit(LEUKEMIA, *flags.split()).endswith("Model check Nothing to report.")


def test_every_keyword_of_fit_and_read_has_a_flag(capsys):
    with pytest.raises(SystemExit):
        main(["fit", "--help"])
    flags = set(re.findall(r"--[\w-]+", capsys.readouterr().out))
    keywords = {*inspect.signature(sp.fit).parameters, *inspect.signature(sp.read).parameters}
    assert set(map(flag, keywords - {"data", "source", "limits", "n_samples"})) <= flags


@pytest.mark.usefixtures("without_figures")
def test_flags_reach_the_fit_and_the_reader_and_the_script_repeats_it(fit, table, tmp_path):
    sheet, out = tmp_path / "sheet.csv", tmp_path / "new" / "out"
    sheet.write_text("id,group\n" + "".join(f"s{i},{'ab'[i % 2]}\n" for i in range(60)))
    settings = ["--n-nonzero", "6,4", "--no-center", "--threshold", "soft", "--alpha", "2.5"]
    reading = ["--ignore-columns", "g0", "g1", "--missing-values", "-99", "--no-features-in-rows"]
    fit(table, *settings, *reading, "--sample-sheet", sheet, "--out", out)

    setup = from_json((out / "settings.json").read_bytes())
    assert setup.settings == Settings(n_nonzero=(6, 4), center=False, threshold="soft", alpha=2.5)
    assert setup.read_options == ReadOptions(
        ignore_columns=("g0", "g1"), missing_values=("-99",), features_in_rows=False
    )
    scores = cases.frame((out / "scores.csv").read_bytes())
    expected = sp.fit(sp.read(table).values[:, 2:], **vars(setup.settings))
    assert scores.iloc[:, 1:3].to_numpy() == pytest.approx(expected.scores)
    assert scores["group"].tolist() == ["a", "b"] * 30

    printed = subprocess.check_output([sys.executable, out / "reproduce.py"], text=True)
    shares = json.loads(printed.rpartition(": ")[2])
    assert shares == pytest.approx(expected.explained_variance_ratio, abs=1e-6)


def test_out_writes_the_same_files_as_the_app(fit, tmp_path):
    out = tmp_path / "out"
    (out / "figures").mkdir(parents=True)
    (out / "figures" / "loadings_9.svg").touch()
    text = fit("--settings", saved(tmp_path, cases.CURVES), "--out", out)
    files = bundle(cases.simulated())
    written = {path.relative_to(out).as_posix() for path in out.rglob("*.*")}
    assert written == {*files, "figures/loadings_9.svg"}
    assert "not from this fit: loadings_9.svg" in text
    for name in files:
        if not name.startswith("figures/") or name.startswith("figures/scores."):
            assert (out / name).read_bytes() == files[name](), name
    data = sp.read(out / "simulated_data.csv")
    assert np.array_equal(data.values, cases.simulated().result.data.values)


def test_flags_override_a_settings_file(fit, table, tmp_path):
    path = saved(tmp_path, Setup(source="leukemia", settings=EXAMPLES["leukemia"].settings))
    assert "Golub" in fit("--settings", path)
    assert "Settings: --m 1 --n-nonzero 20 --log " in fit("--settings", path, "--m", 1)
    overridden = fit(table, "--settings", path, "--no-log", "--gamma", 2)
    assert "table.csv: 60 observations" in overridden
    assert "Settings: --m 2 --gamma 2.0 Converged" in overridden

    path = saved(tmp_path, Setup(source=FILE, read_options=ReadOptions(ignore_columns=("g0",))))
    assert "× 299 features" in fit(table, "--settings", path)
    assert "× 300 features" in fit(table, "--settings", path, "--ignore-columns")
    assert "Name a FILE" in fit("--settings", path, status=2)


@pytest.mark.usefixtures("without_figures")
def test_an_input_is_never_overwritten(fit, table, tmp_path):
    data = table.rename(tmp_path / "scores.csv")
    content = data.read_bytes()
    assert "overwrite an input" in fit(data, "--out", tmp_path, status=2)
    assert (data.read_bytes(), list(tmp_path.iterdir())) == (content, [data])

    out = tmp_path / "out"
    fit(data, "--out", out)
    again = [data, "--settings", out / "settings.json", "--out", out]
    assert "Wrote" in fit(*again)
    assert "overwrite an input" in fit(*again, "--m", 1, status=2)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--m", "0"], "m (unless"),
        (["--gamma", "nan"], "gamma"),
        (["--threshold", "gentle"], "hard, soft"),
        (["--skip-rows", "-1"], "skip_rows"),
        (["--log"], "no logarithm"),
        (["--max-cells", "100"], "--max-cells"),
        (["--m", "51"], "--max-m"),
        (["--max-file-mb", "0"], "--max-file-mb"),
        (["--settings", "absent.json"], "Cannot open"),
        (["--sample-sheet", "absent.csv"], "Cannot open"),
    ],
)
def test_bad_input_gets_a_sentence_and_status_2(fit, table, words, cause):
    assert cause in fit(table, *words, status=2)


def test_an_out_that_is_a_file_gets_a_sentence(fit, table):
    assert "Cannot write" in fit(table, "--out", table, status=2)


def test_a_limit_can_be_raised(fit, table):
    assert "51: 300 features" in fit(table, "--m", 51, "--max-m", 51, "--method", "pca")


def test_a_console_without_greek_gets_the_summary(table, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "ascii"))
    assert main(["fit", str(table)]) == 0
    assert b"60 observations ? 300" in sys.stdout.buffer.getvalue()


def test_a_summary_loads_no_drawing_library(table):
    code = f"import sys, spca_core.cli as c; c.main(['fit', {str(table)!r}]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code]).decode().split()
    assert "spca_core.export.summary" in loaded
    assert not {"plotly", "matplotlib", "streamlit"} & set(loaded)


@pytest.fixture
def counts(tmp_path):
    rng = np.random.default_rng(0)
    means = rng.lognormal(4, 1, size=(1, 200)) * rng.uniform(0.3, 3, size=(24, 1))
    means[:12, :15] *= 6
    frame = pd.DataFrame(rng.poisson(means)).add_prefix("gene").rename(index="S{}".format)
    frame.insert(0, "batch", ["early", "late", "later"] * 8)
    frame.rename_axis("id").to_csv(tmp_path / "counts.csv")
    return tmp_path / "counts.csv"


def written_setup(folder):
    return from_json((folder / "settings.json").read_bytes())


@pytest.fixture
def without_drawing(without_figures, monkeypatch):
    monkeypatch.setattr("spca_core.export.bundle.report", lambda sourced: b"")


@pytest.mark.usefixtures("without_drawing")
def test_auto_applies_the_suggestions_says_why_and_saves_their_values(
    fit, counts, tmp_path, monkeypatch
):
    advice = sp.suggest(sp.read(counts))
    assert advice["log"]
    text = fit(counts, "--auto", "--out", tmp_path)
    assert all(reason in text for reason in advice.reasons.values())
    assert written_setup(tmp_path).settings == Settings(**advice)
    assert "suggest(" not in (tmp_path / "reproduce.py").read_text()
    monkeypatch.setattr(sys, "argv", ["reproduce.py"])
    again = runpy.run_path(str(tmp_path / "reproduce.py"))["result"]
    scores = cases.frame((tmp_path / "scores.csv").read_bytes())
    assert np.array_equal(again.scores, scores.filter(like="component"))

    (tmp_path / "own.json").write_text('{"version": 1, "settings": {"m": 2, "scale": true}}')
    flags = ["--no-log", "--gamma", 2, "--m", 3, "--settings", tmp_path / "own.json"]
    text = fit(counts, "--auto", *flags, "--out", tmp_path)
    assert (advice.reasons["normalize"] in text, advice.reasons["log"] in text) == (True, False)
    left = {name: advice[name] for name in ("normalize", "min_count") if name in advice}
    assert written_setup(tmp_path).settings == Settings(m=3, scale=True, gamma=2, **left)


def test_a_length_in_place_of_auto_keeps_the_lists_distinct(fit, counts, tmp_path):
    path = saved(tmp_path, Setup(source=FILE, settings=Settings(m=2, n_nonzero="auto")))
    for start in (["--auto"], ["--settings", path]):
        assert "--n-nonzero 9 --distinct" in fit(counts, *start, "--n-nonzero", 9)
    assert "--distinct" not in fit(counts, "--auto", "--n-nonzero", 9, "--no-distinct")


@pytest.mark.usefixtures("without_drawing")
def test_exclusions_come_from_flags_and_travel_in_the_settings(fit, counts, tmp_path):
    out, flags = tmp_path / "out", ["--leave-out", "S0", "--leave-out-where", "batch=late"]
    assert "9 of 24 observations were left out: S0, S1, S4," in fit(counts, *flags, "--out", out)
    assert written_setup(out).left_out == ("S0", *(f"S{k}" for k in range(1, 24, 3)))
    again = [counts, "--settings", out / "settings.json"]
    assert "15 observations ×" in fit(*again)
    assert "left out" not in fit(*again, "--leave-out")
    assert "No observation is called 'S99'" in fit(counts, "--leave-out", "S99", status=2)
    assert "one of early, late" in fit(counts, "--leave-out-where", "batch=x", status=2)
    assert "The labels are: batch" in fit(counts, "--leave-out-where", "dose=1", status=2)


@pytest.mark.usefixtures("without_drawing")
def test_a_second_file_is_projected_by_name_and_the_script_repeats_it(
    fit, table, tmp_path, monkeypatch
):
    frame, out = pd.read_csv(table, index_col=0), tmp_path / "out"
    second = frame.iloc[:5, ::-1].drop(columns="g299").copy().assign(novel=np.arange(5) / 7)
    second.T.to_csv(tmp_path / "second.csv")
    text = fit(table, "--m", 2, "--project", tmp_path / "second.csv", "--out", out)
    assert all(part in text for part in ("5 observations from second.csv", "g299", "novel"))

    projected = cases.frame((out / "projected.csv").read_bytes())
    scores = cases.frame((out / "scores.csv").read_bytes())
    assert projected.iloc[:, 1:3].to_numpy() == pytest.approx(scores.iloc[:5, 1:3].to_numpy())
    unmatched = cases.frame((out / "unmatched_features.csv").read_bytes())
    assert unmatched.to_numpy().tolist() == [["g299", "the fit"], ["novel", "the new data"]]
    monkeypatch.setattr(sys, "argv", ["reproduce.py"])
    again = runpy.run_path(str(out / "reproduce.py"))["projected"]
    assert np.array_equal(again.scores, projected.iloc[:, 1:3])
    assert "not from this fit: projected.csv, unmatched" in fit(table, "--out", out)


def test_a_covariance_matrix_gives_every_file_that_needs_no_observations(fit, table, tmp_path):
    pd.read_csv(table, index_col=0).iloc[:, :12].cov().to_csv(tmp_path / "cov.csv")
    out = tmp_path / "out"
    assert "60 observations × 12" in fit(
        tmp_path / "cov.csv", "--n-samples", 60, "--m", 1, "--out", out
    )
    assert "covariance or correlation matrix of 60" in (out / "report.html").read_text()
    assert ((out / "correlations.csv").exists(), (out / "scores.csv").exists()) == (True, False)


def test_a_reader_that_stops_early_costs_no_files_and_gets_no_traceback(table, tmp_path):
    command = [sys.executable, "-m", "spca_core", "fit", table, "--out", tmp_path / "out"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert b"Error" not in process.stderr.read()
    assert process.returncode == 0
    assert (tmp_path / "out" / "report.html").exists()
