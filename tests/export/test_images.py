import io
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib.image
import numpy as np
import pytest

import spca_core as sp
from spca_core.analysis.contrast import contrast
from spca_core.analysis.selection import Feature
from spca_core.export.bundle import bundle
from spca_core.export.gallery import gallery
from spca_core.export.images import to_image
from spca_core.export.summary import printable
from spca_core.figures.cloud import NEW
from spca_core.figures.contrast import contrast_figure, feature_figure, selected_curves_figure
from spca_core.figures.loadings import bars_figure
from spca_core.figures.scores import pairs_figure, scores_figure
from spca_core.figures.style import PALETTE, new_figure
from tests.export import cases


def texts(svg):
    root = ElementTree.fromstring(svg)
    assert not [node for node in root.iter() if node.tag.endswith(("}a", "}script"))]
    return ["".join(node.itertext()) for node in root.iter() if node.tag.endswith("}text")]


def test_every_figure_keeps_its_axis_titles_and_states_the_preparation():
    sourced = cases.simulated()
    files = bundle(sourced)
    for name, build in gallery(sourced.result).items():
        layout, written = build().layout, texts(files[f"figures/{name}.svg"]())
        axes = layout.scene if name == "scores_3d" else layout
        assert {axes.xaxis.title.text, axes.yaxis.title.text} <= set(written), name
        assert "Preparation: features centred." in written


def test_points_land_where_the_figure_puts_them():
    figure = new_figure("x", "y", xaxis_range=[0, 4], yaxis_range=[0, 2], yaxis_type="log")
    for x, y, colour in zip([1, 2, 3.5], [2, 20, 50], PALETTE, strict=False):
        figure.add_scatter(x=[x], y=[y], mode="markers", marker={"color": colour, "size": 12})
    pixels = matplotlib.image.imread(io.BytesIO(to_image(figure, "png")))[..., :3]
    shades = [np.frombuffer(bytes.fromhex(colour[1:]), np.uint8) / 255 for colour in PALETTE[:3]]
    rows, columns = np.array(
        [np.argwhere(np.abs(pixels - shade).max(axis=2) < 0.005).mean(axis=0) for shade in shades]
    ).T
    assert np.diff(columns)[1] / np.diff(columns)[0] == pytest.approx(1.5, rel=0.02)
    assert np.diff(rows)[1] / np.diff(rows)[0] == pytest.approx(np.log10(2.5), rel=0.02)
    assert rows[0] > rows[2]


@pytest.mark.filterwarnings("ignore:Glyph")
def test_names_stay_plain_text():
    files = bundle(cases.awkward())
    ticks = " ".join(texts(files["figures/loadings_1.svg"]()))
    for name in cases.AWKWARD:
        assert printable(name)[:19] in ticks
    legend = texts(files["figures/scores.svg"]())
    assert {r"$\frac{a}{$", "</script><b id=broke>x</b>"} <= set(legend)
    assert files["figures/heatmap.png"]().startswith(b"\x89PNG")


def test_threads_get_the_same_bytes_and_leave_matplotlibs_style_alone():
    figure, style = gallery(cases.simulated().result)["variance"](), dict(matplotlib.rcParams)
    with ThreadPoolExecutor(4) as pool:
        pictures = set(pool.map(to_image, [figure] * 4, ["svg"] * 4))
    assert len(pictures) == 1
    assert dict(matplotlib.rcParams) == style


def test_the_figures_of_exploring_can_be_saved():
    result = sp.fit(cases.example("leukemia").result.data, m=3, log=True, method="adaptive")
    curves, some = cases.example("coffee").result, np.array([3, 4, 20])
    shown = {"selected": some, "projected": {NEW: result.project(result.data.without(0).left_out)}}
    expected = {
        "new (1)": scores_figure(result, [0, 1], "diagnosis", ellipses=True, arrows=True, **shown),
        "component 3": pairs_figure(result, "diagnosis", ellipses=True, **shown),
        "ALL T-cell": feature_figure(result, Feature(int(result.support[0])), "diagnosis", some),
        "difference, in standard deviations": contrast_figure(result, contrast(result, some)),
        "the rest": selected_curves_figure(curves, some, contrast(curves, some)),
        "component 1 loading": bars_figure(result, 0),
        "iteration": gallery(result)["iterations"](),
    }
    for text, figure in expected.items():
        assert text in texts(to_image(figure, "svg"))
