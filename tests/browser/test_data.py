import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.harness import go_to, settle


def upload_table(page, path, n):
    pd.DataFrame(np.random.default_rng(n).normal(size=(n, 12))).add_prefix("g").to_csv(path)
    page.locator("input[type=file]").first.set_input_files(path)
    expect(page.get_by_text(f"{n} observations × 12 features")).to_be_visible()
    settle(page)


def test_a_second_upload_takes_the_place_of_the_first_in_the_menu(visit, tmp_path):
    page = visit("Data")
    upload_table(page, tmp_path / "a.csv", 30)
    upload_table(page, tmp_path / "b.csv", 40)
    menu = page.get_by_test_id("stSidebar").get_by_role("combobox").first
    assert menu.input_value() == "File: b.csv"
    page.get_by_role("button", name="Transpose").click()
    expect(page.get_by_text("12 observations × 40 features")).to_be_visible()
    go_to(page, "Results")


def test_several_uploads_become_one_table_that_the_uploader_lets_go(visit, server, tmp_path):
    paths = [tmp_path / f"leaf {number}.csv" for number in range(12)]
    for path, values in zip(paths, np.random.default_rng(0).normal(size=(12, 64)), strict=True):
        pd.Series(values, pd.Index(range(400, 528, 2), name="nm"), name="A").to_csv(path)
    page = visit("Data")
    page.locator("input[type=file]").first.set_input_files(paths)
    expect(page.get_by_text("12 observations × 64 features")).to_be_visible()
    metrics = page.request.get(f"{server.url}/_stcore/metrics").text()
    assert "cache_memory_bytes" in metrics
    assert not re.search(r"UploadedFileManager.* [1-9]\d*$", metrics, re.MULTILINE)


def test_what_was_read_and_the_way_on_need_no_scrolling(visit, tmp_path):
    """A long table has the most above them: three controls, two other readings and many notes."""
    rng = np.random.default_rng(0)
    keys = pd.MultiIndex.from_product([range(20), list("abcdefgh")], names=["Sample", "Target"])
    table = pd.DataFrame(
        {"Cq": rng.normal(25, 2, 160), "Cq SD": rng.random(160)}, keys, dtype=object
    )
    table.iloc[9, 0] = "Undetermined"
    table.to_csv(tmp_path / "plate.csv")
    page = visit("Data")
    page.locator("input[type=file]").first.set_input_files(tmp_path / "plate.csv")
    way_on = page.get_by_role("button", name="See the results").first
    expect(way_on).to_be_visible()
    settle(page)
    expect(way_on).to_be_in_viewport(ratio=1)
    expect(page.get_by_text("20 observations × 8 features")).to_be_in_viewport()
    expect(page.locator(".corner td.numbers").first).to_be_in_viewport()
