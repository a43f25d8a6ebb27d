"""What a reload keeps, who else can reach it, and forgetting it."""

import json

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.harness import settle

NAMES = [f"patient{k}" for k in range(30)]
NOT_HERE = "none is kept for this tab"
LEFT_OUT = "1 of 30 observations was left out: patient7."
SETTINGS = {
    "version": 1,
    "settings": {"m": 2, "n_nonzero": 4},
    "read_options": {"ignore_columns": ["g3"]},
    "left_out": ["patient7"],
    "groups": {"responders": NAMES[:5]},
}


def as_file(name, text):
    return {"name": name, "mimeType": "text/plain", "buffer": text.encode()}


def send(page, label, name, text):
    uploader = page.get_by_test_id("stFileUploader").filter(has_text=label)
    uploader.locator("input[type=file]").set_input_files(as_file(name, text))


def upload(page, name, n=30):
    values = np.random.default_rng(n).normal(size=(n, 12))
    table = pd.DataFrame(values, index=NAMES[:n]).add_prefix("g").rename_axis("id")
    send(page, "Your own file", name, table.to_csv())
    expect(source(page)).to_have_value(f"File: {name}")
    settle(page)


def source(page):
    return page.get_by_test_id("stSidebar").get_by_role("combobox").first


def download(page, label):
    with page.expect_download() as started:
        page.get_by_test_id("stDownloadButton").filter(has_text=label).get_by_role("button").click()
    return started.value.path().read_text()


@pytest.fixture
def page(visit):
    opened = visit("Data?n=60&p=64")
    upload(opened, "trial.csv")
    return opened


def test_a_reload_brings_everything_back_and_a_stranger_gets_nothing(page, visit, server):
    page.get_by_text("Add a sample sheet").click()
    sheet = pd.DataFrame({"id": NAMES, "ward": ["east", "west"] * 15})
    send(page, "one row for each observation", "wards.csv", sheet.to_csv(index=False))
    expect(page.get_by_text("Labels (1)")).to_be_visible()
    page.get_by_role("button", name="Load settings").click()
    send(page, "Load settings", "settings.json", json.dumps(SETTINGS))
    expect(page.get_by_text(LEFT_OUT).first).to_be_visible()
    settle(page)

    link = page.url.replace("/Data?", "/Results?results_tab=Take+away&")
    page.goto(link)
    expect(page.get_by_text(LEFT_OUT).first).to_be_visible()
    page.reload()  # the second time, it goes by the ticket that the first gave out
    expect(page.get_by_text(LEFT_OUT).first).to_be_visible()
    settle(page)
    saved = json.loads(download(page, "Settings"))
    assert (saved["left_out"], saved["groups"]) == (SETTINGS["left_out"], SETTINGS["groups"])
    assert saved["read_options"]["ignore_columns"] == ["g3"]
    assert saved["settings"]["n_nonzero"] == 4
    assert "wards.csv" in download(page, "Script")

    ticket = page.evaluate("sessionStorage['spca-ticket']")
    assert not any(secret in page.url for secret in (ticket, "patient", "responders", "trial"))
    stranger = visit(page.url.removeprefix(f"{server.url}/"))
    expect(stranger.get_by_text(NOT_HERE)).to_be_visible()
    assert not any(secret in stranger.content() for secret in ("patient7", "trial.csv"))


def test_each_tab_keeps_its_own_file_until_it_is_forgotten(page, server):
    other = page.context.new_page()
    other.goto(page.url)
    expect(other.get_by_text(NOT_HERE)).to_be_visible()
    upload(other, "pilot.csv", n=20)
    page.reload()
    expect(source(page)).to_have_value("File: trial.csv")

    link, ticket = page.url, page.evaluate("sessionStorage['spca-ticket']")
    page.get_by_role("button", name="Forget my file").click()
    expect(page.get_by_role("button", name="Forget my file")).to_have_count(0)
    page.wait_for_function("!sessionStorage['spca-ticket']")
    # The server has forgotten too: the old ticket opens nothing.
    page.evaluate("(ticket) => sessionStorage['spca-ticket'] = ticket", ticket)
    page.goto(link)
    expect(page.get_by_text(NOT_HERE)).to_be_visible()

    # A link to an example shows the example, and the tab's file is still in the menu.
    other.goto(f"{server.url}/Data?data=coffee")
    expect(other.get_by_role("button", name="Forget my file")).to_be_visible()
    expect(source(other)).to_have_value("Coffee spectra (FTIR)")
    source(other).click()
    other.get_by_role("option", name="File: pilot.csv").click()
    expect(other.get_by_text("20 observations × 12 features")).to_be_visible()
