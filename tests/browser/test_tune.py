from playwright.sync_api import expect

from tests.browser.harness import go_to, settle

SLOW = "Tune?n=300&p=6000&spikes=30,15&signals=peak,poly&m=5&wavelet=none"


def test_a_path_is_stopped_kept_and_continued(visit):
    page = visit(SLOW)
    stop, stopped = (
        page.locator(".st-key-tune_gamma_stop button"),
        page.get_by_text("Stopped after"),
    )
    page.get_by_role("button", name="Cross-validate").click()
    expect(page.locator(".st-key-tune_kept")).to_be_visible()
    stop.first.click()
    expect(stopped).to_be_visible()
    settle(page)
    go_to(page, "Data")
    go_to(page, "Tune")
    expect(stopped).to_be_visible()
    expect(page.locator(".st-key-tune_kept")).to_be_visible()
    page.get_by_role("button", name="Continue").click()
    expect(stop.first).to_be_visible()
    stop.first.click()
    expect(stopped).to_be_visible()
