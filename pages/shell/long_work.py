"""Work that takes a while: it shows progress, can be stopped, and keeps what it has.

The work is done in slices with a rerun after each, so partial results are drawn once a run like
anything else, and a click is never left waiting for the end.
"""

import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, Generic, TypeVar

import streamlit as st

from pages.shell import show, state, turns
from spca_core.errors import InputError

T = TypeVar("T")

_SLICE = 1.5  # seconds of work between redraws, at least
_WORK_PER_DRAWING = 5  # so a slow figure cannot take more than a sixth of the time
_LEAST_SHARE = 0.1  # of the time, which work keeps however busy the server is
_TICK = 0.1  # seconds between moves of the progress bar


@dataclass
class Work(Generic[T]):
    running: bool
    results: list[T] = field(default_factory=list)
    done: bool = False
    seconds: float = 0.0  # spent on it so far
    waits_until: float = 0.0  # at the latest, while other sessions are being answered
    refusal: str = ""  # the message of the InputError that ended it
    steps: Iterator[T | None] | None = None
    # An interrupted script finishes its step in its own thread while the next one starts.
    lock: Lock = field(default_factory=Lock)

    def advance(self, start: Callable[[], Iterator[T | None]]) -> None:
        """Take one step, unless another run is in the middle of one."""
        if not self.lock.acquire(timeout=_TICK):
            return
        try:
            if self.running and not self.done:
                self._step(start)
        finally:
            self.lock.release()

    def _step(self, start: Callable[[], Iterator[T | None]]) -> None:
        # An exception finishes a generator, so it is put back only after a step that succeeds.
        steps, self.steps = self.steps, None
        if steps is None:
            self.results = []
        try:
            steps = start() if steps is None else steps
            if (result := next(steps)) is not None:
                self.results.append(result)
            self.steps = steps
        except StopIteration:
            self.done, self.running = True, False
        except InputError as error:
            self.done, self.running, self.refusal = True, False, str(error)
        except Exception:
            self.running = False
            raise


def run_steps(
    slot: str,
    key: Hashable,
    start: Callable[[], Iterator[T | None]],
    total: int,
    draw: Callable[[list[T]], None],
    *,
    label: str,
    automatic: bool = False,
) -> list[T]:
    """Draw the buttons, the progress and the results so far of work that comes in steps.

    While the work runs this does not return, so whatever should be in view meanwhile belongs
    before the call or in `draw`.

    Parameters
    ----------
    slot : str
        Names the work. A session holds one piece of work for each slot.
    key : hashable
        Everything that the results depend on. A new key discards them.
    start : callable
        Gives the steps. They outlive the run, so they should not touch Streamlit or the session.
        A long step may yield None along the way, as a chance to stop or redraw.
    total : int
        How many steps to expect, for the progress bar.
    draw : callable
        Called once a run with the results so far, unless there are none. It may use widgets.
    label : str
        The text of the button that starts the work.
    automatic : bool
        Start without a click.

    Returns
    -------
    list
        The results so far.
    """
    work: Work[T] = state.remember(slot, key, lambda: Work(running=automatic))
    running, results = work.running, list(work.results)
    # Both containers are there on every run, so the results keep their place on the page.
    with st.container(horizontal=True, vertical_alignment="center"):
        bar = _controls(work, slot, label, total)
    began = time.monotonic()
    with st.container():
        if results:
            draw(results)
    if running:
        # The browser keeps each superseded chart until the work rests, so slices grow longer.
        seconds = max(_SLICE, _WORK_PER_DRAWING * (time.monotonic() - began), work.seconds / 10)
        work.seconds += seconds
        _work_for(seconds, work, start, lambda: _progress(bar, work, total))
        st.rerun()
    return results


def _controls(work: Work[T], slot: str, label: str, total: int) -> Any:
    """Returns the place of the progress bar."""

    def button(text: str, action: str, icon: str, hint: str) -> None:
        st.button(
            text,
            key=f"{slot}_{action}",
            icon=f":material/{icon}:",
            help=hint,
            type="primary" if action == "run" else "secondary",
            on_click=setattr,
            args=(work, "running", action != "stop"),
        )

    if work.done:
        work.running = False  # a click can arrive after the last step
        if work.refusal:
            show.error(work.refusal)
        return None
    if work.running:
        button("Stop", "stop", "stop", "Pauses the work and keeps the results so far.")
    elif work.results:
        button("Continue", "continue", "play_arrow", "Carries on from where it stopped.")
    else:
        button(label, "run", "play_arrow", "Results appear as they come, and you can stop.")
        return None
    bar = st.empty()
    _progress(bar, work, total)
    return bar


def _progress(bar: Any, work: Work[T], total: int) -> None:
    count = min(len(work.results), total)
    stopped = "" if work.running or work.done else "Stopped after "
    if bar is not None:
        bar.progress(count / max(total, 1), f"{stopped}{count:,} of {total:,}")


def _work_for(
    seconds: float,
    work: Work[T],
    start: Callable[[], Iterator[T | None]],
    report: Callable[[], None],
) -> None:
    turns.step_aside()
    began = reported = time.monotonic()
    while work.running and not work.done and time.monotonic() < began + seconds:
        if (now := time.monotonic()) < work.waits_until and turns.others_waiting():
            time.sleep(turns.PAUSE)
        else:
            work.advance(start)
            work.waits_until = now + (time.monotonic() - now) / _LEAST_SHARE
        if time.monotonic() >= reported + _TICK:
            reported = time.monotonic()
            report()  # also where Streamlit can interrupt the script
