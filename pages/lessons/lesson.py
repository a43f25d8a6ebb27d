"""What a lesson is made of."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import plotly.graph_objects as go

from spca_core.data.spiked_model import Simulation
from spca_core.settings import Settings


@dataclass(frozen=True, kw_only=True)
class Control:
    """A choice among a few stops: a slider if they are numbers, and buttons if they are names."""

    name: str  # the keyword of the lesson's `view`
    label: str
    help: str
    stops: Mapping[Any, str]  # each value, and how it reads
    default: Any

    @property
    def is_slider(self) -> bool:
        return not isinstance(self.default, str)


def number_stops(values: Iterable[float]) -> dict[float, str]:
    return {value: f"{value:g}" for value in values}


class Formula(NamedTuple):
    latex: str
    reading: str  # Markdown: its current value, and what that means


class View(NamedTuple):
    """A lesson at one setting of its controls, and the case that opens in the full app."""

    panels: tuple[go.Figure, ...]  # side by side, or stacked on a narrow screen
    formulas: tuple[Formula, ...]
    simulation: Simulation
    settings: Settings


@dataclass(frozen=True, kw_only=True)
class Lesson:
    slug: str  # people keep links to it, so it never changes
    title: str
    claim: str
    text: str
    small_print: str
    controls: tuple[Control, ...]
    view: Callable[..., View]
