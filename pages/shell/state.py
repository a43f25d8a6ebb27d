"""What one browser session holds: its Setup, its upload, and its latest results."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from hashlib import blake2b
from typing import Any, TypeVar, cast

import streamlit as st

from spca_core.errors import InputError
from spca_core.export import link
from spca_core.readers import ReadOptions
from spca_core.settings import Settings
from spca_core.setups import FILE, Setup

T = TypeVar("T")


@dataclass(frozen=True)
class Upload:
    """Equal only if every byte is: the digest covers the whole file, and is taken once."""

    name: str
    digest: str
    content: bytes = field(compare=False, repr=False)

    @classmethod
    def of(cls, name: str, content: bytes) -> "Upload":
        return cls(name, blake2b(content).hexdigest(), content)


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
    attempt: Attempt | None = None
    # The settings last used with each source, so that looking at another loses nothing.
    settings_by_source: dict[str, Settings] = field(default_factory=dict)
    messages: list[str] = field(default_factory=list)  # shown once, on the next run
    memo: dict[str, tuple[Hashable, Any]] = field(default_factory=dict)


def session() -> Session:
    if "session" not in st.session_state:
        setup, messages = link.from_query(st.query_params.to_dict())
        started = Session(setup, messages=messages)
        if setup.source == FILE:
            messages.append(
                "This link is for someone's own file, which a link does not carry. Upload it on "
                "the Data page, and the link's settings will apply."
            )
            started.settings_by_source[FILE] = setup.settings
            started.setup = Setup()
        st.session_state.session = started
    return cast(Session, st.session_state.session)


def setup() -> Setup:
    return session().setup


def change(**changes: Any) -> None:
    """Replace fields of the Setup. Call it from a widget's callback, or rerun afterwards."""
    current = session()
    current.settings_by_source[current.setup.source] = current.setup.settings
    current.setup = replace(current.setup, **changes)


def change_settings(**changes: Any) -> None:
    """Like `change`. Settings that do not go together are refused with a message."""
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


def write_url() -> None:
    """Parameters that belong to a page are left alone: one bound to a widget may not be set."""
    shown = {name: value for name, value in st.query_params.items() if name in link.PARAMETERS}
    query = link.to_query(setup())
    if shown != query:
        for name in shown.keys() - query.keys():
            del st.query_params[name]
        st.query_params.update(query)
