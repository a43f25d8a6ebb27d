"""The Learn page: one lesson at a time, laid out to fit a projector."""

from functools import partial
from typing import Any

import streamlit as st

from pages.lessons import LESSONS
from pages.lessons.lesson import Control, Formula, Lesson, View
from pages.shell import controls, live, show
from pages.shell.caches import shared
from spca_core.export import link
from spca_core.setups import Setup

_PARAMETER, _LAST_SHOWN = "lesson", "learn_last_shown"
_SLUGS = list(LESSONS)
_STYLE = """<style>
.st-key-learn_claim h3 { font-size: 1.55rem; padding: 0; }
.st-key-learn_claim [data-testid="stMarkdownContainer"],
.st-key-learn_formulas :is([data-testid="stMarkdownContainer"], p, .katex-display) { margin: 0; }
.st-key-learn_formulas { background: rgba(138, 143, 152, 0.1); border-radius: 0.5rem;
  padding: 0.5rem 0.8rem; min-height: 8.3rem; justify-content: space-evenly; }
.st-key-learn_formulas p { line-height: 1.35; }
.st-key-learn_formulas .katex { font-size: 1.1em; }
/* The charts' grey lettering is too faint for a projector. */
.st-key-learn_figure :is(.infolayer, .cartesianlayer) text {
  fill: currentColor !important; fill-opacity: 0.9 !important; opacity: 1 !important; }
.st-key-learn_controls [data-testid="stButtonGroup"] button { padding-inline: 0.4rem; }
.spca-chart { height: clamp(335px, 100vh - 365px, 620px); }
</style>"""
# st.plotly_chart would tear the chart down at each change, which flickers under a moving slider.
_CHART = """
export default async function ({ parentElement, data }) {
  const root = parentElement.querySelector(".spca-chart");
  const figure = JSON.parse(new TextDecoder().decode(data));
  const modeBarButtons = [["toImage", "zoom2d", "pan2d", "resetScale2d"]];
  const config = { displaylogo: false, modeBarButtons, toImageButtonOptions: { scale: 2 } };
  while (!window.spcaLibraries) await new Promise(requestAnimationFrame);
  window.spcaLibraries.withPlotly(root, (Plotly) => {
    Plotly.react(root, figure.data, { ...figure.layout, height: undefined }, config);
    if (root.observer) return;
    root.observer = new ResizeObserver(() => {
      if (root.isConnected) return root.clientWidth && Plotly.Plots.resize(root);
      root.observer.disconnect();
      Plotly.purge(root);
    });
    root.observer.observe(root);
  });
}
"""


def chosen_lesson() -> Lesson:
    """The one that the URL names, or else the one that this session saw last."""
    fallback = st.session_state.get(_LAST_SHOWN, _SLUGS[0])
    slug: str = st.query_params.get(_PARAMETER, fallback)
    with st.container():  # holds the warning's place, so that the rest of the page keeps its own
        if slug not in LESSONS:
            show.warning("The link names a lesson that does not exist. Pick one from the menu.")
            slug = fallback
    st.session_state[_LAST_SHOWN] = slug
    if st.query_params.get(_PARAMETER) != slug:
        _go_to(slug)
    return LESSONS[slug]


def show_lesson(lesson: Lesson) -> None:
    st.html(_STYLE)
    with st.container(key="learn_claim", horizontal=True, vertical_alignment="center"):
        st.subheader(lesson.claim, anchor=False)
        _navigation(lesson)
    sliders = [_key(lesson, control) for control in lesson.controls if control.is_slider]
    live.stage(partial(_case, lesson), sliders)


def _case(lesson: Lesson, request: live.Request) -> None:
    text, way_out = st.columns([5.6, 1])
    text.markdown(lesson.text)
    figure = st.container(key="learn_figure")
    inputs, readings = st.columns([1, 3], gap="medium", vertical_alignment="center")

    with inputs, st.container(key="learn_controls", gap="xxsmall"):
        values = {each.name: _control(lesson, each, request.held) for each in lesson.controls}
    view, panels = shared.get((lesson.slug, *values.values()), partial(_drawn, lesson, values))
    with way_out, st.container(gap="xsmall"):
        _link(view)
        st.popover("Small print", icon=":material/info:", width="stretch").markdown(
            lesson.small_print
        )
    chart = st.components.v2.component(
        "spca_chart", html='<div class="spca-chart"></div>', js=_CHART, isolate_styles=False
    )
    for number, column in enumerate(figure.columns(len(panels)), 1):
        with column:
            chart(key=f"lesson-{lesson.slug}-{number}", data=panels[number - 1])
    with readings, st.container(key="learn_formulas", gap="xsmall"):
        for formula in view.formulas:
            _formula(formula)


def _drawn(lesson: Lesson, values: dict[str, Any]) -> tuple[View, tuple[bytes, ...]]:
    view = lesson.view(**values)
    return view._replace(panels=()), tuple(panel.to_json().encode() for panel in view.panels)


def _go_to(slug: str) -> None:
    st.query_params[_PARAMETER] = slug


def _navigation(lesson: Lesson) -> None:
    place = _SLUGS.index(lesson.slug)
    with st.container(horizontal=True, gap="xxsmall", width="content", wrap=False):
        _step_button("previous", "chevron_left", place - 1)
        controls.bound(
            st.selectbox,
            "Lesson",
            "learn_lesson",
            lesson.slug,
            _go_to,
            options=_SLUGS,
            format_func=lambda slug: f"{_SLUGS.index(slug) + 1}. {LESSONS[slug].title}",
            help="Each lesson makes one claim, and they build on each other in this order.",
            label_visibility="collapsed",
            width=225,
        )
        _step_button("next", "chevron_right", place + 1)


def _step_button(direction: str, icon: str, place: int) -> None:
    st.button(
        f":material/{icon}:",
        key=f"learn_{direction}",
        help=f"The {direction} lesson.",
        disabled=place not in range(len(_SLUGS)),
        on_click=lambda: _go_to(_SLUGS[place]),
    )


def _key(lesson: Lesson, control: Control) -> str:
    return f"learn_{lesson.slug}_{control.name}"


def _control(lesson: Lesson, control: Control, held: live.Held | None) -> Any:
    stops = list(control.stops)
    common: dict[str, Any] = {
        "options": stops,
        "format_func": control.stops.get,
        "key": _key(lesson, control),
        "help": control.help,
        "persist_state": "session",
    }
    if not control.is_slider:
        return st.segmented_control(
            control.label, default=control.default, required=True, width="stretch", **common
        )
    value = st.select_slider(control.label, value=control.default, **common)
    return held.among(stops) if held and held.slider == common["key"] else value


def _link(view: View) -> None:
    st.link_button(
        "Open this case",
        link.to_url(Setup(simulation=view.simulation, settings=view.settings)),
        help="Runs these data and settings in the full app, in a new tab.",
        icon=":material/open_in_new:",
        width="stretch",
    )


def _formula(formula: Formula) -> None:
    symbols, reading = st.columns(2, gap="xxsmall", vertical_alignment="center")
    symbols.latex(formula.latex)
    reading.markdown(formula.reading)
