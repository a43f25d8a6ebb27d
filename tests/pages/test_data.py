import numpy as np
import pandas as pd
import pytest

from tests.pages import driver
from tests.pages.driver import SMALL, open_app, run, setup_of


@pytest.fixture
def table(two_spikes):
    frame = pd.DataFrame(two_spikes.values[:40, :60].round(3), columns=list(map(word, range(60))))
    return frame.set_axis([f"sample {i}" for i in range(40)]).rename_axis("sample")


def word(number):
    return "".join("bcdfghjklm"[int(digit)] for digit in str(7 * number + 100))


def upload(app, content, name="table.csv", key="data_file"):
    uploader = next(u for u in app.file_uploader if u.key.startswith(key))
    content = content if isinstance(content, bytes) else content.to_csv().encode()
    return run(uploader.upload(name, content))


def click(app, label):
    return run(next(button for button in app.button if button.label == label).click())


def size(app):
    return app.subheader[0].value


def fitted(app):
    run(app.switch_page("pages/Iterations.py"))
    result = driver.result_of(app)
    run(app.switch_page("pages/Data.py"))
    return result


def test_an_upload_is_shown_and_can_be_transposed_in_one_click(table):
    app = upload(open_app("Data", **SMALL), table)
    assert size(app) == "40 observations × 60 features"
    assert size(click(app, "Transpose")) == "60 observations × 40 features"
    assert size(click(app, "Transpose")) == "40 observations × 60 features"


@pytest.mark.parametrize("content", [b"", b"\x00\x01\x02" * 99, b"a,b\nc,d\n", b"a,b,c\n1,2,3\n"])
def test_a_bad_file_gets_a_sentence_and_the_data_stay(table, content):
    app = upload(upload(open_app("Data", **SMALL), table), content, "bad.csv")
    assert "was not loaded" in app.error[0].value
    assert size(app) == "40 observations × 60 features"
    assert not click(app, "Dismiss").error


def test_a_file_that_failed_can_be_read_with_an_override(table):
    table = table.astype(object)
    table.iloc[5, 7] = "smudge"
    app = upload(open_app("Data", **SMALL), table)
    assert "smudge" in app.error[0].value
    codes = app.multiselect(key="read_missing_values")
    codes.options.append("smudge")
    assert "missing cells: 1]" in size(run(codes.set_value(["smudge"])))


def test_a_guess_can_be_overridden(table):
    app = upload(open_app("Data", **SMALL), table)
    app.session_state["show_overrides"] = True
    run(run(app).multiselect(key="read_label_columns").set_value([word(3)]))
    assert size(app) == "40 observations × 59 features"


def test_a_sample_sheet_adds_labels(table):
    app = upload(open_app("Data", **SMALL), table)
    app.session_state["show_sheet"] = True
    sheet = pd.DataFrame({"dose": range(40)}, table.index)[::-1]
    upload(run(app), sheet, "sheet.csv", "data_sheet")
    assert fitted(app).data.labels["dose"].tolist() == list(range(40))


def test_pasted_cells_are_read(table):
    app = open_app("Data", **SMALL)
    app.text_area(key="data_pasted").set_value(table.to_csv(sep="\t"))
    assert size(click(app, "Read")) == "40 observations × 60 features"


def test_the_upload_and_its_settings_survive_pages_and_other_sources(table):
    app = upload(open_app("Data", **SMALL), table)
    run(app.slider(key="gamma").set_value(0.8))
    fitted(click(app, "Heartbeats (ECG)"))
    assert size(app) == "499 observations × 256 features"
    run(app.selectbox(key="source").set_value("file"))
    assert (size(app), setup_of(app).settings.gamma) == ("40 observations × 60 features", 0.8)


def test_two_large_tables_that_differ_in_one_cell_give_two_results():
    x = np.random.default_rng(0).integers(0, 9, (300, 2000))
    app = open_app("Data", **SMALL)
    first = fitted(upload(app, pd.DataFrame(x)))
    x[123, 1234] = 900
    second = fitted(upload(app, pd.DataFrame(x)))
    assert second.data.values[123, 1234] == 900
    assert (first.settings.scale, second.settings.scale) == (False, True)


def test_a_link_to_someones_file_keeps_its_settings_for_the_upload(table):
    app = open_app("Data", data="file", gamma=0.6, wavelet="none")
    assert "Upload it" in app.warning[0].value
    assert setup_of(upload(app, table)).settings.gamma == 0.6


def test_the_other_reading_of_a_long_table_is_one_click_away(table):
    long = table.rename_axis(columns="gene").stack().rename("value").to_frame()
    app = upload(open_app("Data", **SMALL), long.assign(error=np.arange(len(long)) % 7 / 9))
    assert size(app) == "40 observations × 60 features"
    assert app.selectbox(key="read_pivot_values").value == "value"
    assert size(click(app, "Read each row as an observation")).startswith("2,400 observations")


def test_a_correlation_matrix_waits_for_its_number_of_observations(table):
    app = upload(open_app("Data", **SMALL), table.iloc[:, :9].corr())
    assert "How many observations" in app.info[0].value
    run(app.number_input(key="read_n_samples").set_value(40))
    assert size(app) == "A matrix of 9 features, from 40 observations"


def test_the_grid_of_labels_holds_no_formula(table):
    table = table.rename(index={"sample 0": "@first"}).assign(**{"=kind": ["=1+1", "b"] * 20})
    grid = upload(open_app("Data", **SMALL), table).dataframe[-1].value
    assert grid.iloc[0].to_dict() == {"observation": "'@first", "'=kind": "'=1+1"}
