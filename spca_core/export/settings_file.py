"""A Setup as a JSON file, for the app and the command to load again.

Every value is spelled out, so a file keeps its meaning if a default changes. Later releases may
add keys; one that a file lacks takes the library's default.
"""

import json
import reprlib
from dataclasses import asdict, fields
from typing import Any, TypeVar

from spca_core import validation as valid
from spca_core.data.spiked_model import Simulation
from spca_core.errors import InputError
from spca_core.limits import DEFAULT_LIMITS, Limits
from spca_core.readers import ReadOptions
from spca_core.settings import Settings
from spca_core.setups import FILE, SIMULATION, Group, Setup

VERSION = 1
MAX_BYTES = 8 * 2**20  # a group can name every observation of a large table
_ADVICE = "Give the settings.json that the Results page or spca fit --out wrote."

_Part = TypeVar("_Part", Simulation, Settings, ReadOptions)


def to_json(setup: Setup) -> bytes:
    saved = {"version": VERSION, **asdict(setup), "groups": dict(setup.groups)}
    for key in ("left_out", "groups"):  # a release that lacks these can open a file without them
        if not saved[key]:
            del saved[key]
    return (json.dumps(saved, indent=2) + "\n").encode()


def from_json(content: bytes, limits: Limits = DEFAULT_LIMITS) -> Setup:
    """Raises InputError for anything but a settings file whose work is within the limits."""
    saved = _parse(content)
    if "version" not in saved:
        raise InputError(f'This is not a settings file: it has no "version". {_ADVICE}')
    if valid.integer("The settings file's version", saved.pop("version"), 1) > VERSION:
        raise InputError(
            "The settings file is from a newer release of Sparse PCA Explorer. Update to open it."
        )
    _check_keys(saved, Setup, "The settings file")
    setup = Setup(
        source=saved.get("source", FILE),
        simulation=_part(Simulation, saved, "simulation"),
        settings=_part(Settings, saved, "settings"),
        read_options=_part(ReadOptions, saved, "read_options"),
        left_out=_names(saved.get("left_out", []), '"left_out"'),
        groups=_groups(saved.get("groups", {})),
    )
    if not isinstance(setup.settings.start, str):
        raise InputError("A settings file cannot hold a start matrix. Pass that to fit in Python.")
    if setup.source == SIMULATION:
        limits.check_cells(setup.simulation.n * setup.simulation.p)
    _check_m(setup.settings, limits)
    return setup


def stated(content: bytes) -> list[str]:
    """The settings that a valid file spells out. One written by hand may leave most open."""
    return list(_parse(content).get("settings", {}))


def _parse(content: bytes) -> dict[str, Any]:
    if len(content) > MAX_BYTES:
        raise InputError(f"This is not a settings file: it is over 8 MB. {_ADVICE}")
    try:
        saved = json.loads(content)
        json.dumps(saved, ensure_ascii=False, allow_nan=False).encode()  # no NaN, no half letters
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"The settings file is not valid JSON at {place}. {_ADVICE}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"The settings file is not valid JSON. {_ADVICE}") from error
    if not isinstance(saved, dict):
        raise InputError(f"This is not a settings file: it is not a JSON object. {_ADVICE}")
    return saved


def _part(kind: type[_Part], saved: dict[str, Any], section: str) -> _Part:
    values = saved.get(section, {})
    if not isinstance(values, dict):
        raise InputError(f'"{section}" in the settings file is not a JSON object. {_ADVICE}')
    _check_keys(values, kind, f'"{section}" in the settings file')
    for name, value in values.items():
        parts = value if isinstance(value, list) else [value]
        if any(isinstance(part, dict | list) for part in parts):
            raise InputError(f'"{name}" in the settings file is nested. Give a value or a list.')
    return kind(**values)


def _names(names: object, place: str) -> tuple[str, ...]:
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise InputError(
            f'{place} in the settings file is not a list of names. Write it as ["S1", "S2"].'
        )
    return tuple(dict.fromkeys(names))


def _groups(groups: object) -> tuple[Group, ...]:
    if not isinstance(groups, dict):
        raise InputError(f'"groups" in the settings file is not a JSON object. {_ADVICE}')
    return tuple(Group(name, _names(members, "A group")) for name, members in groups.items())


def _check_keys(values: dict[str, Any], kind: Any, place: str) -> None:
    known = [field.name for field in fields(kind)]
    if unknown := [reprlib.repr(name) for name in values if name not in known]:
        raise InputError(
            f"{place} has the unknown key {valid.listing(unknown)}. "
            f"The keys are {valid.listing(known, most=len(known))}."
        )


def _check_m(settings: Settings, limits: Limits) -> None:
    m = len(settings.n_nonzero) if isinstance(settings.n_nonzero, tuple) else settings.m
    if m != "auto" and m > limits.m:
        raise InputError(
            f"The settings file asks for m = {m:,}, and the limit is {limits.m}. Lower it, or "
            "use spca fit with --max-m."
        )
