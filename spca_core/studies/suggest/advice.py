"""Keywords of `fit`, each with its reason."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple


class Suggestion(NamedTuple):
    keyword: str
    value: Any
    reason: str


class Advice(Mapping[str, Any]):
    """A mapping of keywords of `fit`. What it leaves out should keep its default.

    Attributes
    ----------
    reasons : dict
        For each keyword, one sentence that quotes the evidence.
    """

    def __init__(self, choices: Iterable[Suggestion]) -> None:
        self.choices = choices = tuple(choices)
        self._values = {choice.keyword: choice.value for choice in choices}
        self.reasons = {choice.keyword: choice.reason for choice in choices}

    def __getitem__(self, keyword: str) -> Any:
        return self._values[keyword]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return "\n".join(f"{name}={self[name]!r}: {why}" for name, why in self.reasons.items())
