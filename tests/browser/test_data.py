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
