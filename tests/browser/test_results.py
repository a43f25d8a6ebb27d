import zipfile

import numpy as np
from playwright.sync_api import expect

from spca_core.export.report import report
from spca_core.readers.examples import FOLDER
from tests.browser.harness import go_to, settle
from tests.export import cases


def click(page, role, name):
    page.get_by_role(role, name=name).last.click()
    settle(page)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_test_id("stDownloadButton").filter(has_text=label).get_by_role("button").click()
    return started.value


def open_report(browser, path):
    """The page, with every request that it made and every error that it raised."""
    page, events = browser.new_context(offline=True).new_page(), []
    page.on("request", lambda request: events.append(request.url))
    page.on("pageerror", lambda error: events.append(str(error)))
    page.on("console", lambda line: line.type == "error" and events.append(line.text))
    page.goto(path.as_uri())
    expect(page.locator(".spca-player .marks path").first).to_be_attached()
    return page, events


def test_from_an_upload_to_a_sparse_result_and_a_report_that_plays_offline(
    visit, browser, tmp_path
):
    page = visit("Data")
    page.locator("input[type=file]").first.set_input_files(FOLDER / "leukemia.csv.gz")
    expect(page.get_by_text("38 observations × 5,000 features")).to_be_visible()
    go_to(page, "Results")
    click(page, "button", "Keep 20 features")
    click(page, "button", "Take logs")
    expect(page.get_by_text("The noise is not white")).to_have_count(0)
    expect(page.locator(".legendtext")).to_have_text(["ALL B-cell", "ALL T-cell", "AML"])
    page.get_by_role("button", name="Save").first.click()
    assert b">AML</text>" in download(page, "SVG").path().read_bytes()

    click(page, "tab", "Take away")
    url, numbers = page.url, page.get_by_test_id("stMetricValue").all_inner_texts()
    download(page, "Report").save_as(tmp_path / "report.html")
    scores = cases.frame(download(page, "Scores").path().read_bytes())
    archive = zipfile.ZipFile(download(page, "Everything").path())
    assert cases.frame(archive.read("scores.csv")).equals(scores)
    assert np.isfinite(scores["component 1"]).sum() == 38
    assert page.url == url
    go_to(page, "Data")
    go_to(page, "Results")
    assert page.get_by_test_id("stMetricValue").all_inner_texts() == numbers

    offline, events = open_report(browser, tmp_path / "report.html")
    expect(offline.locator(".chart .main-svg:first-child")).to_have_count(
        offline.locator(".chart").count()
    )
    offline.get_by_role("button", name="Play").click()
    expect(offline.locator(".spca-player")).to_have_attribute("data-step", "1")
    assert events == [(tmp_path / "report.html").as_uri()]
    offline.context.close()


def test_names_stay_plain_text_in_the_report(browser, tmp_path):
    (tmp_path / "report.html").write_bytes(report(cases.awkward()))
    page, events = open_report(browser, tmp_path / "report.html")
    assert cases.AWKWARD[4] in page.locator(".legendtext").all_text_contents()
    assert page.locator("#broke, a[href], svg a, img").count() == 0
    assert events == [(tmp_path / "report.html").as_uri()]
    page.context.close()
