"""The first tab: the scores, what they go with, and what they are made of."""

from functools import partial

import streamlit as st

from pages.views.component_lists import component_lists
from pages.views.results import parts, picking
from pages.views.results.meaning import meaning
from pages.views.results.selection import selection_menu, selection_panel
from spca_core.analysis import Result
from spca_core.analysis.labels import quantity
from spca_core.figures.biplot import ARROW_KEY
from spca_core.figures.cloud import MOST_POINTS
from spca_core.figures.scores import (
    ELLIPSE_KEY,
    MOST_PAIRED,
    pair_of,
    pairs_figure,
    points_a_pair,
    score_points,
    scores_figure,
)
from spca_core.method.arrays import Array

_PLANE, _SPACE, _PAIRS = "2D", "3D", "Pairs"
_ELLIPSES, _ARROWS, _LEFT_OUT = "Ellipses", "Arrows", "Left out"
_PAIRS_BESIDE = 4  # components; with more, the panels take the whole width
_LINES_BESIDE = 10  # of associations and lists together that fit beside the scores


def scores(result: Result) -> None:
    with parts.row():
        label = parts.label_menu(result)
        view = _view() if result.m > 2 else _PLANE
        components = [] if view == _PAIRS else parts.axis_menus(result, 3 if view == _SPACE else 2)
        extras = _extras(result, view, label)
        selection_menu(result)
    wide = view == _PAIRS and result.m > _PAIRS_BESIDE
    main = st.container() if wide else None
    left, right = st.columns([11, 8], gap="medium")
    with main or left:
        _chart(result, view, components, label, extras)
    has_selection = len(picking.selected()) > 0
    with left if wide else right, st.container(gap="xsmall"):
        (selection_panel if has_selection else meaning)(result, label)
    found = parts.associations_of(result)
    lines = len(found.traits) + 2 * (result.m + len(found.warnings))
    with right if lines <= _LINES_BESIDE and not has_selection else st.container():
        component_lists(result)


def _view() -> str:
    view: str = st.segmented_control(
        "View",
        [_PLANE, _SPACE, _PAIRS],
        default=_PLANE,
        required=True,
        help="Two components on a plane, three in a space that you can turn, or every pair.",
        **parts.menu_key("space", ()),
    )
    return view


def _extras(result: Result, view: str, label: str | None) -> list[str]:
    """Only those that this chart can draw are offered."""
    flat = result.m > 1 and view != _SPACE
    has_groups = label is not None and quantity(result.data.labels[label]) is None
    possible = {
        _ELLIPSES: (flat and has_groups, ELLIPSE_KEY),
        _ARROWS: (flat and view == _PLANE, ARROW_KEY),
        _LEFT_OUT: (parts.has_left_out(result), "Those left out are projected on the fit."),
    }
    offered = {name: about for name, (applies, about) in possible.items() if applies}
    if not offered:
        return []
    wanted = st.session_state.setdefault("results_extras", {_ELLIPSES})
    key = f"results_show_{'_'.join(offered)}"

    def take() -> None:
        st.session_state.results_extras = (wanted - set(offered)) | set(st.session_state[key])

    st.session_state[key] = shown = [name for name in offered if name in wanted]
    about = " ".join(offered.values())
    st.pills("Show", list(offered), selection_mode="multi", key=key, help=about, on_change=take)
    return shown


def _chart(
    result: Result, view: str, components: list[int], label: str | None, extras: list[str]
) -> None:
    projected = parts.left_out(result) if _LEFT_OUT in extras else {}
    caption = "Hover for a name; click or lasso to select."
    thinned = result.data.n > (points_a_pair(result.m) if view == _PAIRS else MOST_POINTS)
    if view == _PAIRS:
        draw = partial(pairs_figure, result, label)
        caption += f" The first {MOST_PAIRED} components." * (result.m > MOST_PAIRED)
    else:
        draw = partial(scores_figure, result, components, label, arrows=_ARROWS in extras)

    def points_on(*axes: str) -> Array:
        return score_points(result.scores, components or pair_of(*axes))

    on_pick = picking.observations(points_on, thinned=thinned)
    figure = draw(ellipses=_ELLIPSES in extras, selected=picking.selected(), projected=projected)
    if result.m == 1:
        caption += " Raise m in the sidebar to see two scores against each other."
    if thinned:
        caption += f" A sample of the {result.data.n:,} is drawn; a lasso takes all within it."
    if view == _SPACE:
        parts.chart(result, "scores", figure, "Drag to turn; hover for a name.")
    else:
        parts.chart(result, "scores", figure, caption, on_pick, lasso=True)
