"""What one browser session holds: its Setup, its upload, and its latest results."""

from collections.abc import Callable, Hashable
from copy import copy
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from secrets import token_urlsafe
from typing import Any, TypeVar, cast

import streamlit as st

from pages.shell.shelf import SHELF
from spca_core.data.spiked_model import Simulation
from spca_core.errors import InputError
from spca_core.export import link
from spca_core.readers import ReadOptions
from spca_core.settings import Settings
from spca_core.setups import FILE, SIMULATION, Setup

T = TypeVar("T")

_BYTES_A_NAME = 100
_MOST_MARKED = 16  # data sets whose exclusions and groups a session remembers


@dataclass(frozen=True)
class Upload:
    """Equal only if every byte is: the digest covers the whole file, and is taken once."""

    name: str
    digest: str
    content: bytes = field(compare=False, repr=False)
    parts: tuple[str, ...] = ()  # the files' names, if several were packed into one

    @classmethod
    def of(cls, name: str, content: bytes, parts: tuple[str, ...] = ()) -> "Upload":
        return cls(name, blake2b(content).hexdigest(), content, parts)


@dataclass(frozen=True)
class Attempt:
    """A file that waits to be read, or that could not be."""

    upload: Upload
    sheet: Upload | None
    options: ReadOptions
    error: str | None = None


@dataclass
class Session:
    setup: Setup
    upload: Upload | None = None
    sample_sheet: Upload | None = None
    second_file: Upload | None = None  # new observations, to be projected on the fit
    attempt: Attempt | None = None
    # The settings last used with each source, so that looking at another loses nothing.
    settings_by_source: dict[str, Settings] = field(default_factory=dict)
    # Exclusions and groups wait here while other data are in use. `marked` is whose the Setup has.
    marks_by_data: dict[Hashable, dict[str, Any]] = field(default_factory=dict)
    marked: Hashable = None
    earlier_left_out: list[tuple[str, ...]] = field(default_factory=list)  # for undoing
    messages: list[str] = field(default_factory=list)  # shown once, on the next run
    memo: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)
    # For reloads; see reloading.py. The ticket is this session's; the owner lasts as long as a tab.
    ticket: str = field(default_factory=token_urlsafe, repr=False)
    owner: str = field(default_factory=token_urlsafe)
    has_asked: bool = False
    awaited: Setup | None = None  # a link's, while the tab is asked whether it has the file

    def lasting(self) -> "Session":
        """A copy without what can be worked out again."""
        held = replace(self, attempt=None, messages=[], memo={}, has_asked=True)
        return Session(**{name: _own_copy(value) for name, value in vars(held).items()})

    def sizes(self) -> dict[Hashable, int]:
        """Roughly the bytes that `lasting` holds, by part."""
        uploads = [value for value in vars(self).values() if isinstance(value, Upload)]
        lists = [*self.earlier_left_out]
        for marks in (vars(self.setup), *self.marks_by_data.values()):
            lists += [marks["left_out"], *(group.members for group in marks["groups"])]
        sizes: dict[Hashable, int] = {id(each.content): len(each.content) for each in uploads}
        return sizes | {self.ticket: _BYTES_A_NAME * sum(map(len, lists))}

    def without_upload(self) -> "Session":
        """Only what concerns the examples and simulations, one of which must be in use."""
        return Session(
            replace(self.setup, read_options=ReadOptions()),
            settings_by_source={k: v for k, v in self.settings_by_source.items() if k != FILE},
            marks_by_data={k: v for k, v in self.marks_by_data.items() if not _is_file(k)},
            marked=self.marked,
            has_asked=True,
        )

    def identity(self, setup: Setup) -> Hashable:
        """Which observations a Setup is about. A file read in another way is the same file."""
        if setup.source == FILE:
            return FILE, self.upload and self.upload.digest
        return setup.simulation if setup.source == SIMULATION else setup.source


def _own_copy(value: Any) -> Any:
    return copy(value) if isinstance(value, dict | list | set) else value


def _is_file(identity: Hashable) -> bool:
    return isinstance(identity, tuple)


def session() -> Session:
    if (started := st.session_state.get("session")) is None:
        setup, messages = link.from_query(st.query_params.to_dict())
        started = Session(setup, messages=messages)
        if setup.source == FILE:
            started.settings_by_source[FILE] = setup.settings
            started.setup, started.awaited = Setup(), setup
        started.marked = started.identity(started.setup)
        st.session_state.session = started
    return cast(Session, started)


def setup() -> Setup:
    return session().setup


def change(**changes: Any) -> None:
    """Replace fields of the Setup. Call it from a widget's callback, or rerun afterwards."""
    current = session()
    current.settings_by_source[current.setup.source] = current.setup.settings
    changed = replace(current.setup, **changes)
    if (identity := current.identity(changed)) != current.marked:
        changed = replace(changed, **(_swap_marks(current, identity) | changes))
    current.setup = changed


def _swap_marks(current: Session, identity: Hashable) -> dict[str, Any]:
    """Put away the exclusions and groups in use, and fetch those of other data."""
    held, before = current.marks_by_data, current.setup
    if before.left_out or before.groups:
        held[current.marked] = {"left_out": before.left_out, "groups": before.groups}
    if _is_file(identity) and (FILE, None) in held:  # from a settings file that came first
        held[identity] = held.pop((FILE, None))
    fetched = held.pop(identity, {"left_out": (), "groups": ()})
    if len(held) > _MOST_MARKED:  # dragging a simulation's slider must not push out a file's
        del held[min(held, key=lambda key: not isinstance(key, Simulation))]
    current.marked, current.earlier_left_out, current.second_file = identity, [], None
    return fetched


def change_settings(**changes: Any) -> None:
    """Like `change`. Settings that do not go together are refused with a message."""
    # A length that takes the place of "auto" should give lists of the same kind.
    if setup().settings.n_nonzero == "auto" and changes.get("n_nonzero") not in (None, "auto"):
        changes.setdefault("distinct", True)
    _change_part("settings", changes)


def change_simulation(**changes: Any) -> None:
    _change_part("simulation", changes)


def _change_part(part: str, changes: dict[str, Any]) -> None:
    try:
        change(**{part: replace(getattr(setup(), part), **changes)})
    except InputError as error:
        session().messages.append(str(error))


def remember(slot: str, key: Hashable, compute: Callable[[], T]) -> T:
    """`compute()`, kept until `key` changes. A slot holds one value, which bounds memory."""
    memo = session().memo
    if slot not in memo or memo[slot][0] != key:
        keep(slot, key, compute())
    return cast(T, memo[slot][1])


def keep(slot: str, key: Hashable, value: object) -> None:
    session().memo[slot] = (key, value)


def recall(slot: str, key: Hashable) -> Any:
    """What the slot holds for this key, or None."""
    held_key, value = session().memo.get(slot, (None, None))
    return value if held_key == key else None


def shelve() -> None:
    """Leave what a link cannot carry where this tab will find it after a reload."""
    current = session()
    if current.upload is not None:
        SHELF.put(current.ticket, current.owner, current.lasting(), current.sizes())


def write_url() -> None:
    """Parameters that belong to a page are left alone: one bound to a widget may not be set."""
    shelve()
    shown = {
        name: text for name, text in st.query_params.to_dict().items() if name in link.PARAMETERS
    }
    query = link.to_query(setup())
    if shown != query:
        for name in shown.keys() - query.keys():
            del st.query_params[name]
        st.query_params.update(query)
