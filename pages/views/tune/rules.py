"""The four thresholding rules: at the current level, and each along its own path."""

from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from pages.shell import current, loaded, show
from pages.shell.long_work import run_steps
from pages.views.tune.subject import Subject, line, side_by_side
from spca_core.figures.selection import first_component_figure
from spca_core.figures.tuning import RULE_COLOURS, rule_figures
from spca_core.settings import RULE_NAMES
from spca_core.studies.contenders import settings_for, with_m
from spca_core.studies.grids import Grid, RuleFit, fit_each_rule, rule_grid, suggested
from spca_core.studies.sweep import Scores


def rules_section(subject: Subject) -> None:
    problem, fitted = subject.problem, current.result().settings
    settings = with_m(settings_for("itspca", fitted), int(subject.base.m))
    level = f"γ = {settings.gamma:g}" if settings.n_nonzero is None else "the current budget"
    st.caption(
        f"The first component under each rule at {level}, over the truth in grey if it is known. "
        "Rules that shrink more want a lower γ, so each is also tried at every γ."
    )
    run_steps(
        "tune_each_rule",
        (loaded.data_key(), replace(settings, threshold="hard")),
        lambda: fit_each_rule(problem, settings),
        len(RULE_NAMES),
        partial(_draw_components, subject),
        label="Fit each rule",
        automatic=subject.is_quick([settings], len(RULE_NAMES)),
    )
    grid = rule_grid(problem, subject.base)
    subject.run("tune_rules", grid.sweep, partial(_draw_paths, subject, grid), "Try every γ")


def _draw_components(subject: Subject, fits: list[RuleFit]) -> None:
    reach = np.concatenate([fit.first for fit in fits])
    for column, fit in zip(st.columns(len(RULE_NAMES)), fits, strict=False):
        with column.container(gap=None):
            st.markdown(f"**{RULE_NAMES[fit.rule]}** · {fit.features:,} {subject.noun}")
            colour = RULE_COLOURS[fit.rule]
            figure = first_component_figure(subject.problem, fit.first, colour, reach)
            show.chart(figure, f"tune_rule_{fit.rule}")


def _draw_paths(subject: Subject, grid: Grid, scores: Scores) -> None:
    by_gamma, by_size = rule_figures(grid, scores, subject.gamma, subject.noun, RULE_NAMES)
    side_by_side({"rules_by_gamma": by_gamma, "rules_by_size": by_size})
    if not scores.finished:
        return
    with line():
        st.markdown("Lowest loss:" if scores.by_loss else "Cross-validated:")
        for rule, row in zip(grid.rows, grid.by_row(scores), strict=True):
            chosen = suggested(row)
            gamma, quality = grid.gammas[chosen], row.quality[chosen]
            amount = f"{quality:.2g}" if scores.by_loss else f"{100 * quality:.3g}%"
            label = f"{RULE_NAMES[rule]} at γ = {gamma:g} ({amount})"
            subject.offer(label, rule, {"threshold": rule, "gamma": gamma}, primary=False)
