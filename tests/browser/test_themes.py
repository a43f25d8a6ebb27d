import pytest

# The lightness, from 0 to 255, of the page and of each piece of text in its charts.
LIGHTNESS = """() => {
    const lightness = (colour) => {
        const [red, green, blue] = colour.match(/[\\d.]+/g).map(Number);
        return 0.21 * red + 0.72 * green + 0.07 * blue;
    };
    const texts = [...document.querySelectorAll(".js-plotly-plot text")]
        .filter((text) => text.textContent);
    return [
        lightness(getComputedStyle(document.querySelector(".stApp")).backgroundColor),
        texts.map((text) => [text.textContent, lightness(getComputedStyle(text).fill)]),
    ];
}"""


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.parametrize("path", ["", "Data", "Results?data=leukemia", "Learn"])
def test_chart_text_stands_out_from_the_page(visit, theme, path):
    page = visit(path, color_scheme=theme)
    page.wait_for_selector(".js-plotly-plot .xtick", state="attached")
    background, texts = page.evaluate(LIGHTNESS)
    assert (background < 128) == (theme == "dark")
    assert texts
    assert [text for text, ink in texts if abs(ink - background) < 80] == []
