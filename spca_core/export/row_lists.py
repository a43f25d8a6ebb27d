"""A set of rows as short text for a link: "3,7-12", counting from 1, or packed if that is long."""

import re
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode

import numpy as np
from numpy.typing import NDArray

from spca_core.errors import InputError

Mask = NDArray[np.bool_]

_PACKED = "z"
_READABLE = 200  # characters; a lasso round thousands would outgrow what a proxy accepts


def spell(mask: Mask) -> str:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)
    plain = ",".join(f"{b}" if b == a + 1 else f"{a + 1}-{b}" for a, b in edges.tolist())
    if len(plain) <= _READABLE:
        return plain
    packed = urlsafe_b64encode(zlib.compress(np.packbits(mask).tobytes(), 9))
    return min(plain, _PACKED + packed.decode().rstrip("="), key=len)


def parse(text: str, n: int) -> Mask:
    refusal = InputError(f"It lists rows that the data lack. Give rows from 1 to {n:,}, as 3,7-12.")
    if text.startswith(_PACKED):
        size = -(-n // 8)
        try:
            bits = zlib.decompressobj().decompress(urlsafe_b64decode(text[1:] + "=="), size + 1)
        except (ValueError, zlib.error) as error:
            raise refusal from error
        if len(bits) != size:
            raise refusal
        return np.unpackbits(np.frombuffer(bits, np.uint8), count=n).astype(bool)
    mask = np.zeros(n, dtype=bool)
    for part in filter(None, text.split(",")):
        run = re.fullmatch(r"(\d{1,9})(?:-(\d{1,9}))?", part)
        if not run or not 1 <= int(run[1]) <= int(run[2] or run[1]) <= n:
            raise refusal
        mask[int(run[1]) - 1 : int(run[2] or run[1])] = True
    return mask
