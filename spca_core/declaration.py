"""Declare a setting once. Its check, its flag, its place in a link and its control follow."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from spca_core import validation as valid


class Whole(NamedTuple):
    lowest: int
    highest: int = 10**12

    def check(self, name: str, value: object) -> int:
        return valid.integer(name, value, self.lowest, self.highest)


class Number(NamedTuple):
    lowest: float
    highest: float
    step: float = 0.1  # of its control

    def check(self, name: str, value: object) -> float:
        return valid.number(name, value, self.lowest, self.highest)


class Switch:
    def check(self, name: str, value: object) -> bool:
        return valid.flag(name, value)


class Choice(NamedTuple):
    labels: Mapping[str, str]  # what a menu offers, and its words for each
    unlisted: Collection[str] = ()  # also accepted
    kind: str = ""  # what all that are accepted have in common, where they are too many to list

    def check(self, name: str, value: object) -> str:
        name += f" (which takes {self.kind})" * bool(self.kind)
        return valid.choice(name, value, dict.fromkeys([*self.labels, *self.unlisted]))


Range = Whole | Number | Switch | Choice


@dataclass(frozen=True)
class Declaration:
    """What is known of a setting besides its name and default.

    Attributes
    ----------
    label, help : str
        The control's name, and one plain sentence for the control and the flag.
    none : str
        If None is allowed, a control's word for it.
    auto : bool
        Whether "auto" is allowed.
    many : bool
        Whether the value is a tuple of such values.
    section : str
        The part of the sidebar that draws the control; empty if one is written by hand.
    needs : callable
        Whether the setting has an effect, given the others. If not, its control is hidden.
    in_python : callable
        Checks the values that only Python can give, which are neither text nor None.
    """

    label: str
    help: str
    range: Range
    none: str = ""
    auto: bool = False
    many: bool = False
    section: str = ""
    needs: Callable[[Any], bool] = lambda settings: True
    in_python: Callable[[Any], Any] | None = None

    def check(self, name: str, value: Any) -> Any:
        is_text = isinstance(value, str)
        if (value is None and self.none) or (is_text and self.auto and value == "auto"):
            return value
        if self.in_python and not is_text:
            return self.in_python(value)
        name += ' (unless "auto")' * self.auto
        if self.many:
            return tuple(self.range.check(name, each) for each in valid.several(value))
        return self.range.check(name, value)


def setting(default: Any, label: str, allowed: Range, help_text: str, **more: Any) -> Any:
    """A field of a dataclass. `more` are further attributes of its Declaration."""
    return field(
        default=default, metadata={Declaration: Declaration(label, help_text, allowed, **more)}
    )


def declarations(settings: Any) -> dict[str, Declaration]:
    """Those of a dataclass or of one of its instances, by name."""
    return {each.name: each.metadata[Declaration] for each in fields(settings)}


def check_fields(settings: object) -> None:
    """Call this from __post_init__."""
    for name, declared in declarations(settings).items():
        valid.store(settings, **{name: declared.check(name, getattr(settings, name))})
