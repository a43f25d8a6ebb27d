"""Many cells as spans of one buffer, which NumPy can trim and Arrow can parse without a copy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from spca_core.readers.grid import Floats, Indices, Mask

Bytes = NDArray[np.uint8]
Offsets = NDArray[np.int32]

_WIDEST_PADDING = 64
_FEW = 50


@dataclass(frozen=True)
class TextSpans:
    """UTF-8 text and the cells in it.

    Attributes
    ----------
    letters : ndarray of bytes
        Never empty.
    spans : ndarray of shape (cells, 2)
        Where each cell starts and stops, in increasing order.
    """

    letters: Bytes
    spans: Offsets

    @classmethod
    def of(cls, texts: list[str]) -> "TextSpans":
        """Cells from strings, which must not contain NUL."""
        letters = np.frombuffer("\0".join([*texts, ""]).encode() or b"\0", np.uint8)
        return cls.ending_at(letters, np.flatnonzero(letters == 0)[: len(texts)])

    @classmethod
    def ending_at(cls, letters: Bytes, stops: Indices) -> "TextSpans":
        """Cells that are parted by one byte each."""
        spans = np.zeros((len(stops), 2), np.int32)
        spans[:, 1] = stops
        np.add(spans[:-1, 1], 1, out=spans[1:, 0])
        return cls(letters, spans)

    def __len__(self) -> int:
        return len(self.spans)

    def take(self, indices: Indices) -> "TextSpans":
        return TextSpans(self.letters, self.spans.take(indices, axis=0))

    @property
    def lengths(self) -> Offsets:
        return self.spans[:, 1] - self.spans[:, 0]

    @property
    def first(self) -> Bytes:
        """The first byte of each cell. That of an empty cell means nothing."""
        return self.letters.take(self.spans[:, 0], mode="clip")

    @property
    def last(self) -> Bytes:
        return self.letters.take(self.spans[:, 1] - 1, mode="clip")

    def trim(self) -> None:
        """Drop spaces and tabs around the cells, in place."""
        starts, stops = self.spans.T
        for edge, step, peek, letters in [(starts, 1, 0, self.first), (stops, -1, -1, self.last)]:
            padded = np.flatnonzero((letters <= ord(" ")) & (starts < stops))
            for _ in range(_WIDEST_PADDING):
                if not len(padded):
                    break
                edge[padded] += step
                is_blank = self.letters.take(edge[padded] + peek, mode="clip") <= ord(" ")
                padded = padded[is_blank & (starts[padded] < stops[padded])]

    def unwrap(self, quote: str) -> int:
        """Drop a pair of quotes around cells, in place, and tell how many pairs there were."""
        opened = np.flatnonzero(self.first == ord(quote))
        part = self.take(opened)
        wrapped = opened[(part.last == ord(quote)) & (part.lengths > 1)]
        self.spans[wrapped] += (1, -1)
        return len(wrapped)

    def strings(self) -> Any:
        """The cells as an Arrow array."""
        return self._interleaved(np.ones(len(self), dtype=bool)).take(
            np.arange(0, 2 * len(self), 2)
        )

    def texts(self) -> list[str]:
        """The cells as names: without single quotes or padding, and with ordinary spaces."""
        if len(self) < _FEW:
            joined = b"\0".join([self.letters[a:b].tobytes() for a, b in self.spans.tolist()])
        else:
            # Gather each cell with the byte after it, which becomes the separator.
            sizes = self.lengths + 1
            stops = np.cumsum(sizes, dtype=np.int32)
            places = np.repeat(self.spans[:, 0] - stops + sizes, sizes) + np.arange(stops[-1])
            gathered = self.letters.take(places, mode="clip")
            gathered[stops - 1] = 0
            joined = gathered[:-1].tobytes()
        texts = joined.decode().split("\0")[: len(self)]
        is_tidy = joined.isascii() and b"'" not in joined
        if is_tidy and b" " in joined:
            is_tidy = b" \0" not in joined + b"\0" and b"\0 " not in b"\0" + joined
        return texts if is_tidy else [_tidy(text) for text in texts]

    def floats(self, wanted: Mask) -> Floats:
        """The wanted cells as numbers, the rest undefined. Raises ArrowInvalid for a non-number."""
        parsed = self._interleaved(wanted).cast(pa.float64())
        return np.frombuffer(parsed.buffers()[1], np.float64)[: len(parsed) : 2]

    def _interleaved(self, wanted: Mask) -> Any:
        """An Arrow array in which every other string is a null that covers what lies between."""
        if not len(self):
            return pa.array([], pa.string())
        bitmap = np.packbits(wanted.astype("<u2").view(np.uint8), bitorder="little")
        buffers = [pa.py_buffer(array) for array in (bitmap, self.spans, self.letters)]
        return pa.Array.from_buffers(pa.string(), 2 * len(self) - 1, buffers)


def _tidy(text: str) -> str:
    text = text.replace("\u00a0", " ").strip()
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == "'" else text
