from playwright.sync_api import expect

from pages.lessons import LESSONS, bias_variance
from tests.browser.harness import PROJECTOR, go_to, settle


def test_every_lesson_fits_a_projector(visit):
    page = visit("Learn")
    for slug, lesson in LESSONS.items():
        if slug != "pca-fails":
            page.locator(".st-key-learn_next button:visible").click()
        expect(page.get_by_role("heading", name=lesson.claim)).to_be_visible()
        settle(page)
        assert f"lesson={slug}" in page.url
        expect(page.locator(".st-key-learn_formulas .katex-display")).to_have_count(2)
        assert page.locator(".katex-error").count() == 0
        for part in ("claim", "figure", "controls", "formulas"):
            box = page.locator(f".st-key-learn_{part}").bounding_box()
            assert box["y"] + box["height"] <= PROJECTOR["height"], (slug, part)


def test_a_lesson_keeps_its_place_and_opens_its_case(visit):
    page = visit("Learn?lesson=bias-variance")
    fit = bias_variance.measure().fits[1.5]
    loss = fit.bias + fit.variance
    readings = page.locator(".st-key-learn_formulas")
    page.locator(".st-key-learn_controls").get_by_role("slider").press("ArrowRight")
    expect(readings).to_contain_text(f"{loss:.3f}")

    go_to(page, "Iterations")
    go_to(page, "Learn")
    expect(readings).to_contain_text(f"{loss:.3f}")

    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open this case").click()
    expect(opened.value.locator(".st-key-headline")).to_contain_text(f"{loss:.3g}")
