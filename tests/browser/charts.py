"""Point, click and lasso on the charts of the Results page."""

from playwright.sync_api import expect


def chart(page, name):
    return page.locator(f'[class*="st-key-results_{name}_pick"] .js-plotly-plot')


def place_of(page, name, mark):
    """Where on the screen a chart draws the point whose custom data are `mark`."""
    chart(page, name).scroll_into_view_if_needed()
    expect(chart(page, name).locator(".point").first).to_be_attached()
    return chart(page, name).evaluate(
        """(plot, mark) => {
            const box = plot.getBoundingClientRect();
            for (const trace of plot._fullData) {
                const k = (trace.customdata ?? []).findIndex((each) => `${each}` === `${mark}`);
                if (k < 0) continue;
                const [x, y] = [trace.xaxis, trace.yaxis].map(
                    (id) => plot._fullLayout[`${id[0]}axis${id.slice(1)}`]);
                const [left, top] = [box.x + x._offset, box.y + y._offset];
                return [left + x.d2p(trace.x[k]), top + y.d2p(trace.y[k])];
            }
        }""",
        mark,
    )


def tap(page, x, y):
    page.mouse.move(x, y)
    expect(page.locator(".hovertext")).to_be_visible()
    page.mouse.click(x, y)


def lasso(page, x, y, reach, steps=3):
    page.mouse.move(x - reach, y - reach)
    page.mouse.down()
    for across, down in (1, -1), (1, 1), (-1, 1), (-1, -0.8):
        page.mouse.move(x + across * reach, y + down * reach, steps=steps)
    page.mouse.up()


def middle_of(page, name):
    box = chart(page, name).locator(".nsewdrag").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
