"""Which data and which settings: what a link or a settings file holds."""

from dataclasses import dataclass, field
from typing import NamedTuple

from spca_core import validation as valid
from spca_core.data.spiked_model import Simulation
from spca_core.readers import ReadOptions
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.studies.presets import OPENING

SIMULATION, FILE = "simulation", "file"
SOURCES = (SIMULATION, *EXAMPLES, FILE)


class Group(NamedTuple):
    """Observations that a user picked and named."""

    name: str
    members: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Setup:
    """The defaults are what the app opens with."""

    source: str = SIMULATION
    simulation: Simulation = OPENING.simulation
    settings: Settings = OPENING.settings
    read_options: ReadOptions = field(default_factory=ReadOptions)
    # Both go by the observations' names, which outlast a change in how a file is read.
    left_out: tuple[str, ...] = ()
    groups: tuple[Group, ...] = ()

    def __post_init__(self) -> None:
        valid.choice("data", self.source, SOURCES)


def usual_settings(source: str) -> Settings:
    """What a source starts with, before anything is changed."""
    if source in EXAMPLES:
        return EXAMPLES[source].settings
    return OPENING.settings if source == SIMULATION else Settings()
