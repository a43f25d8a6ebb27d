"""One file, block or column pair for each observation."""

import gzip
import io
from itertools import groupby, zip_longest

import numpy as np
import pandas as pd
import pytest

from spca_core.errors import InputError
from spca_core.limits import Limits
from spca_core.readers import inspect, read
from tests.readers import fuzz
from tests.readers.tables import ROWS, X, as_text, assert_values, load, measurements, noted, zipped

AXIS = np.arange(400.0, 460, 2)
NAMES = ["oak", "red elm", "ash", "yew"]
SPECTRA = measurements(4, 30)


def pairs(axis, values):
    return list(zip(np.asarray(axis).tolist(), np.asarray(values).tolist(), strict=True))


def as_files(spectra, header=(("nm", "A"),)):
    return zipped({f"{name}.csv": as_text([*header, *pairs(*xy)]) for name, xy in spectra.items()})


def as_blocks(spectra):
    rows = []
    for minute, (name, xy) in enumerate(spectra.items()):
        head = [[name], [f"1/2/2020 9:{minute:02}"], ["Wavelength", "Abs"], ["//Shift", minute]]
        rows += [*head, *pairs(*xy), [], []]
    return as_text(rows, "\t").encode()


def as_pairs(spectra):
    columns = [[(name, ""), ("Wavelength", "Abs"), *pairs(*xy)] for name, xy in spectra.items()]
    rows = [sum(row, ()) for row in zip_longest(*columns, fillvalue=("", ""))]
    return as_text([*rows, [], ["Method log"], ["<Slit>", 2]]).encode()


def squeezed(number, positive="@ABCDEFGHI", negative=" abcdefghi"):
    digits = str(abs(number))
    return (negative if number < 0 else positive)[int(digits[0])] + digits[1:]


def repeats_counted(tokens):
    runs = [(token, len(list(run))) for token, run in groupby(tokens)]
    return "".join(token + squeezed(n, " STUVWXYZs") * (n > 1) for token, n in runs)


def differences(line):
    steps = [squeezed(step, "%JKLMNOPQR", " jklmnopqr") for step in np.diff(line).tolist()]
    return [squeezed(line[0]), *steps]


FORMS = {
    "plain": lambda line: " " + " ".join(map(str, line)),
    "packed": lambda line: "".join(f"{number:+}" for number in line),
    "squeezed": lambda line: "".join(map(squeezed, line)),
    "squeezed, repeats counted": lambda line: repeats_counted(map(squeezed, line)),
    "differences": lambda line: "".join(differences(line)),
    "differences, repeats counted": lambda line: repeats_counted(differences(line)),
}


def as_jcamp(spectra, form="plain"):
    text = "##TITLE= all\n##DATA TYPE= LINK\n"
    for name, (axis, values) in spectra.items():
        whole, overlap = np.round(values * 1e6).astype(int).tolist(), form.startswith("diff")
        text += f"##TITLE= {name} $$ a remark\n##XUNITS= NANOMETERS\n##YFACTOR= 1e-6\n"
        text += f"##FIRSTX= {axis[0]}\n##LASTX= {axis[-1]}\n##NPOINTS= {len(axis)}\n"
        text += "##XYDATA= (X++(Y..Y))\n"
        for start in range(0, len(whole), 14):
            text += f"{axis[start]}{FORMS[form](whole[start : start + 14 + overlap])}\n"
        text += "##END=\n"
    return f"{text}##END=\n".encode()


WRITERS = [as_files, as_blocks, as_pairs, as_jcamp]
USUAL = {name: (AXIS, values) for name, values in zip(NAMES, SPECTRA, strict=True)}


def by_name(data):
    return dict(zip(data.sample_names, data.values, strict=True))


@pytest.mark.parametrize("write", WRITERS)
@pytest.mark.parametrize("seed", range(8))
def test_any_spectra_read_back_the_same(write, seed):
    rng = np.random.default_rng(seed)
    n, p = rng.integers(2, 9), rng.integers(5, 80)
    axis = rng.choice([0, 1, 350, 4000]) + rng.choice([-4, 0.5, 1]) * np.arange(p)
    values = (rng.normal(size=(n, p)) * rng.choice([0.1, 1e4])).round(rng.choice([1, 4]))
    names = [f"mix {number}" for number in range(8, 8 + n)]
    content = write({name: (axis, row) for name, row in zip(names, values, strict=True)})
    reading = inspect(content, "spectra")
    for data in (reading.dataset, inspect(content, "again", reading.guessed).dataset):
        np.testing.assert_allclose(data.values, values, atol=1e-9)
        np.testing.assert_allclose(data.axis, axis)
        assert data.sample_names == names
        assert not noted(data, "axes differ")


@pytest.mark.parametrize("write", WRITERS)
def test_axes_that_differ_are_reported(write):
    line = {"shifted": (AXIS + 1, 3 * (AXIS + 1)), "backwards": (AXIS[:2:-1], AXIS[:2:-1])}
    data = load(write(USUAL | line | {"far": (AXIS + 900, AXIS)}))
    np.testing.assert_allclose(data.axis, AXIS[3:])
    for name, values in {"oak": SPECTRA[0], "shifted": 3 * AXIS, "backwards": AXIS}.items():
        np.testing.assert_allclose(by_name(data)[name], values[3:])
    assert noted(data, "axes differ", "from 406 to 458")
    assert noted(data, 'Interpolated "shifted" linearly')
    assert noted(data, 'Left out "far"')


@pytest.mark.parametrize("write", WRITERS)
def test_one_spectrum_can_be_picked_and_all_can_be_transposed(write):
    content = write(USUAL)
    ash = next(table for table in inspect(content, "a").tables if table.startswith("ash"))
    np.testing.assert_allclose(load(content, table=ash).values, SPECTRA[[2]])
    assert sorted(load(content, features_in_rows=False).feature_names) == sorted(NAMES)
    with pytest.raises(InputError, match="limit is 100"):
        load(content, limits=Limits(cells=100))


@pytest.mark.parametrize("write", WRITERS)
def test_damaged_spectra_are_read_or_refused(write):
    assert any([fuzz.try_damaged([write(USUAL)], seed) for seed in range(25)])  # noqa: C419


@pytest.mark.parametrize("form", FORMS)
def test_every_compressed_form_of_jcamp(form):
    values = np.r_[SPECTRA[0], [5e-6] * 25, np.arange(25) / 1e6, [0] * 3, -SPECTRA[1]]
    content = as_jcamp({"a": (np.arange(len(values)), values)}, form)
    np.testing.assert_allclose(load(content).values[0], values, atol=1e-12)
    lines = content.split(b"\n")
    with pytest.raises(InputError, match='"a" is cut short or damaged'):
        load(b"\n".join(lines[:11] + lines[12:]))


@pytest.mark.parametrize(
    ("line", "values"),
    [("A0JS2", range(10, 23)), ("A5T", [15, 15]), ("A?B", [1, np.nan, 2])],
    ids=["gives 10 and 22", "IndexError", "unknown character"],
)
def test_the_forms_that_the_jcamp_package_misreads(line, values):
    head = f"##TITLE= a\n##FIRSTX= 0\n##LASTX= 9\n##NPOINTS= {len(values)}\n"
    assert_values(load(f"{head}##XYDATA= (X++(Y..Y))\n0 {line}\n##END=\n"), [values])


def test_jcamp_pages_and_peak_tables():
    pages = "##TITLE= nmr\n##NTUPLES= NMR\n##SYMBOL= X, R, I\n##VAR_DIM= 3, 3, 3\n##FIRST= 9, 0, 0"
    pages += "\n##LAST= 5, 0, 0\n##FACTOR= 1, 2, 7\n##DATA TABLE= (X++(R..R)), XYDATA\n9AJ?\n"
    data = load(pages + "##DATA TABLE= (X++(I..I)), XYDATA\n9CCC\n##END=\n")
    assert_values(data, [[2, 4, np.nan]])
    assert data.axis.tolist() == [9, 7, 5]
    peaks = "##TITLE= {}\n##PEAK TABLE= (XY..XY)\n15,1 16,2; 29,3\n{},4\n##END=\n"
    data = load(zipped({"a.jdx": peaks.format("a", 31), "b.jdx": peaks.format("b", 45)}))
    assert_values(data, [[1, 2, 3, 4, 0], [1, 2, 3, 0, 4]])


@pytest.mark.parametrize("header", [(), [("x", "y")], [("Time", "Response")], [("t",), ("a", "b")]])
def test_headings_do_not_decide_which_column_is_measured(header):
    assert_values(load(as_files(dict(sorted(USUAL.items())), header)), SPECTRA[[2, 0, 1, 3]])


def test_a_list_keeps_its_order_and_a_folder_gives_labels(tmp_path):
    paths = [tmp_path / name for name in ("new/s10.txt", "new/s9.txt", "old/s1.txt", "old/s2.txt")]
    for path, values in zip(paths, SPECTRA, strict=True):
        path.parent.mkdir(exist_ok=True)
        path.write_text(as_text(pairs(AXIS, values), " "))
    assert_values(read(paths), SPECTRA)
    (tmp_path / "notes.txt").write_text("Measured on Monday.")
    (tmp_path / "old/s3.txt").touch()
    data = read(tmp_path)
    assert data.sample_names == ["s9", "s10", "s1", "s2"]
    assert data.labels["folder"].tolist() == ["new", "new", "old", "old"]
    assert noted(data, 'Left out "notes.txt"')
    assert noted(data, 'Left out "old/s3.txt"', "empty")
    with pytest.raises(InputError, match="Together the files are larger"):
        read(paths, limits=Limits(file_bytes=600))


def test_counts_files_are_matched_by_gene():
    genes = ["Abc", "Def", "Ghi", "Jkl", "Mno"]
    rows = {"wt": pairs(genes, [5, 0, 7, 2, 9]), "ko": pairs(genes[:0:-1], [1, 3, 4, 8])}
    files = {
        f"{name}.counts.gz": as_text([*r, ["__no_feature", 900]], "\t") for name, r in rows.items()
    }
    data = load(zipped({name: gzip.compress(text.encode()) for name, text in files.items()}))
    table = pd.DataFrame(data.values, data.sample_names, data.feature_names)
    np.testing.assert_array_equal(
        table.loc[["wt", "ko"], genes], [[5, 0, 7, 2, 9], [np.nan, 8, 4, 3, 1]]
    )
    assert data.p == 5
    assert noted(data, '"ko"', "missing")


def test_one_of_several_columns_is_taken_from_each_file():
    header = ["transcript_id", "Length", "TPM", "NumReads"]
    files = {
        f"{name}/quant.sf": as_text(
            [header, *([f"t{i}", 900 + i, v / 7, v] for i, v in enumerate(row))]
        )
        for name, row in zip("abcd", SPECTRA, strict=True)
    }
    data = load(zipped(files))
    assert_values(data, SPECTRA)
    assert data.sample_names == list("abcd")
    assert_values(load(zipped(files), table="all files / TPM"), SPECTRA / 7)


def test_listed_tables_are_stacked_but_an_archive_of_tables_gives_one():
    texts = as_text(ROWS[:8]), as_text([[row[0], *row[:0:-1]] for row in [ROWS[0], *ROWS[8:]]])
    data = read([io.BytesIO(text.encode()) for text in texts])
    assert_values(data, X)
    assert data.labels["file"].tolist() == ["file 1"] * 7 + ["file 2"] * 5
    assert_values(load(zipped({"train.csv": texts[0], "test.csv": texts[1]})), X[:7])
    vectors = {f"{name}.csv": as_text(X[:, :1].tolist()) for name in ("y", "weights", "fold")}
    assert_values(load(zipped({"x.csv": as_text(ROWS)} | vectors)), X)
    sheet = as_text([["id", "age", "mass"], ["s1", 3, 2.5], ["s2", 4, 1.5]])
    assert_values(read([io.BytesIO(text.encode()) for text in (sheet, as_text(ROWS))]), X)


def test_a_word_among_a_blocks_numbers_is_refused():
    content = as_blocks(USUAL).replace(str(SPECTRA[1, 9]).encode(), b"smudge")
    with pytest.raises(InputError, match='Row 50 holds "smudge"'):
        load(content)


def test_a_stream_is_read_again_or_said_to_be_spent():
    stream = io.BytesIO(as_text(ROWS).encode())
    read(stream)
    assert_values(read(stream), X)
    stream.seekable = lambda: False
    with pytest.raises(InputError, match="already read"):
        read(stream)


def test_a_pipelines_folder_gives_each_samples_own_file():
    files = {}
    for name, row in zip("abcd", SPECTRA, strict=True):
        rows = [["Name", "NumReads"], *([f"t{i}", v] for i, v in enumerate(row))]
        files[f"{name}/quant.sf"] = as_text(rows)
        files[f"{name}/aux_info/lengths.txt"] = as_text(measurements(1, 900).tolist())
        files[f"{name}/logs/run.log"] = "Mapped 93% of 1200 reads."
    data = load(zipped(files))
    assert_values(data, SPECTRA)
    assert noted(data, '"quant.sf"', "8 other files")
    assert load(zipped(files), table="a/aux_info/lengths.txt").p == 900


def test_a_map_that_repeats_its_axis_down_one_column():
    places = [(1.5, 7.0), (2.5, 7.0), (1.5, 8.0), (2.5, 8.0)]
    spectra = zip(places, SPECTRA, strict=True)
    rows = [[*place, *pair] for place, row in spectra for pair in pairs(AXIS, row)]
    data = load("#X\t\t#Y\t\t#Wave\t\t#Intensity\n" + as_text(rows, "\t"))
    assert_values(data, SPECTRA)
    assert (data.sample_names[1], data.axis.tolist()) == ("2.5, 7.0", AXIS.tolist())
