"""A Setup as URL parameters.

A link spells out every value, in the API's own words, so it keeps its meaning if a default or
a label changes. A parameter that is left out takes the app's opening value.

Observations that are left out or grouped go by their row numbers, and only for a simulation or an
example. Of an upload a link says nothing.
"""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from functools import cache, lru_cache
from typing import Any, TypeVar
from urllib.parse import quote, unquote, urlencode

import numpy as np

from spca_core.data.dataset import numbered
from spca_core.data.spiked_model import Simulation
from spca_core.declaration import declarations
from spca_core.errors import InputError
from spca_core.export import row_lists
from spca_core.readers.examples import EXAMPLES
from spca_core.settings import Settings
from spca_core.setups import FILE, SIMULATION, Group, Setup, usual_settings

VERSION = "1"

_Part = TypeVar("_Part", Simulation, Settings)

# Both parts have a random_state, so the simulation's travels as "seed".
_SIMULATION_NAMES = {f.name: f.name for f in fields(Simulation)} | {"random_state": "seed"}
_SETTINGS_NAMES = {f.name: f.name for f in fields(Settings)}
PARAMETERS = frozenset(
    {"v", "data", "left_out", "groups", *_SIMULATION_NAMES.values(), *_SETTINGS_NAMES}
)
_MOST_ROWS = 10**6  # that a link can speak of
_WORDS: dict[str, Any] = {"none": None, "true": True, "false": False}


def to_query(setup: Setup) -> dict[str, str]:
    query = {"v": VERSION, "data": setup.source}
    if setup.source == SIMULATION:
        query |= _spell(setup.simulation, _SIMULATION_NAMES)
    query |= _spell(setup.settings, _SETTINGS_NAMES)
    if setup.source == FILE or not (setup.left_out or setup.groups):
        return query
    return query | _spell_marks(setup.source, setup.simulation.n, setup.left_out, setup.groups)


def to_url(setup: Setup, page: str = "") -> str:
    """A link relative to any page of the app."""
    return f"./{page}?{urlencode(to_query(setup), safe=',')}"


def from_query(query: Mapping[str, str]) -> tuple[Setup, list[str]]:
    """The setup that a link describes, and a sentence for each part that had to be ignored."""
    setup, complaints = Setup(), list[str]()
    if query.get("v", VERSION) != VERSION:
        complaints.append("This link is from a newer version of the app. Update it to be sure.")
    try:
        setup = replace(setup, source=query.get("data", SIMULATION))
    except InputError as error:
        complaints.append(f"Part of the link was ignored: {error}")
    settings = usual_settings(setup.source)
    setup = replace(
        setup,
        simulation=_apply(setup.simulation, query, _SIMULATION_NAMES, complaints),
        settings=_apply(settings, query, _SETTINGS_NAMES, complaints),
    )
    for name, parse in (("left_out", _left_out), ("groups", _groups)):
        if name in query and setup.source != FILE:
            try:
                marks: Any = parse(query[name], _names(setup.source, setup.simulation.n))
                setup = replace(setup, **{name: marks})
            except InputError as error:
                complaints.append(f"The link's {name} was ignored. {error}")
    return setup, complaints


def _names(source: str, simulated_n: int) -> list[str]:
    if source == SIMULATION:
        return numbered("observation", min(simulated_n, _MOST_ROWS))
    return _example_names(source)


@cache
def _example_names(source: str) -> list[str]:
    return EXAMPLES[source].load().sample_names


@lru_cache(maxsize=32)  # the address is written anew at every move of a slider
def _spell_marks(
    source: str, simulated_n: int, left_out: tuple[str, ...], groups: tuple[Group, ...]
) -> dict[str, str]:
    names = _names(source, simulated_n)

    def rows(members: set[str]) -> str:
        return row_lists.spell(np.array([name in members for name in names]))

    spelled = {
        "left_out": rows(set(left_out)),
        "groups": ";".join(f"{quote(name, ' ')}:{rows(set(members))}" for name, members in groups),
    }
    return {name: text for name, text in spelled.items() if text}


def _left_out(text: str, names: list[str]) -> tuple[str, ...]:
    return tuple(names[row] for row in np.flatnonzero(row_lists.parse(text, len(names))))


def _groups(text: str, names: list[str]) -> tuple[Group, ...]:
    groups, free = [], np.ones(len(names), dtype=bool)
    for name, _, rows in (part.partition(":") for part in text.split(";")):
        mask = row_lists.parse(rows, len(names)) & free
        free &= ~mask
        if members := tuple(names[row] for row in np.flatnonzero(mask)):
            groups.append(Group(unquote(name), members))
    return tuple(groups)


def _spell(part: object, names: Mapping[str, str]) -> dict[str, str]:
    return {parameter: _text(getattr(part, name)) for name, parameter in names.items()}


def _text(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(_text, value)) or "none"
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value).lower()


def _value(text: str) -> Any:
    parsers: tuple[Callable[[str], Any], ...] = (int, float)
    for parse in parsers:
        try:
            return parse(text)
        except ValueError:
            continue
    return _WORDS.get(text, text)


def _apply(
    part: _Part, query: Mapping[str, str], names: Mapping[str, str], complaints: list[str]
) -> _Part:
    """One parameter at a time, so that a bad one costs only itself."""
    for name, parameter in names.items():
        if parameter not in query:
            continue
        text = query[parameter]
        is_list = declarations(part)[name].many and text not in ("none", "auto")
        value: Any = tuple(map(_value, text.split(","))) if is_list else _value(text)
        # The opening shapes need not fit another number of spikes; `signals` is read next.
        changes: dict[str, Any] = {name: value} | ({"signals": ()} if name == "spikes" else {})
        try:
            part = replace(part, **changes)
        except InputError as error:
            complaints.append(f"Part of the link was ignored: {error}")
    return part
