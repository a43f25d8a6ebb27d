"""The Learn page: one lesson at a time, laid out to fit a projector."""

from typing import Any

import streamlit as st

from pages.lessons import LESSONS
from pages.lessons.lesson import Control, Formula, Lesson, View
from pages.shell import controls, show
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
.st-key-learn_figure [data-stale="true"] { opacity: 1 !important; }
</style>"""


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
    text, way_out = st.columns([4.8, 1])
    text.markdown(lesson.text)
    figure = st.container(key="learn_figure")
    inputs, readings = st.columns([1, 3], gap="small", vertical_alignment="center")

    with inputs, st.container(key="learn_controls", gap="xxsmall"):
        values = {control.name: _control(lesson, control) for control in lesson.controls}
    view = lesson.view(**values)
    with way_out, st.container(gap="xsmall"):
        _link(view)
        st.popover("Small print", icon=":material/info:", width="stretch").markdown(
            lesson.small_print
        )
    for number, column in enumerate(figure.columns(len(view.panels)), 1):
        with column:
            show.chart(view.panels[number - 1], f"lesson-{lesson.slug}-{number}")
    with readings, st.container(key="learn_formulas", gap="xsmall"):
        for formula in view.formulas:
            _formula(formula)
    st.caption("Lessons use their own data and settings. The sidebar does not affect them.")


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


def _control(lesson: Lesson, control: Control) -> Any:
    shared: dict[str, Any] = {
        "options": list(control.stops),
        "format_func": control.stops.get,
        "key": f"learn_{lesson.slug}_{control.name}",
        "help": control.help,
        "persist_state": "session",
    }
    if control.is_slider:
        return st.select_slider(control.label, value=control.default, **shared)
    return st.segmented_control(
        control.label, default=control.default, required=True, width="stretch", **shared
    )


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
