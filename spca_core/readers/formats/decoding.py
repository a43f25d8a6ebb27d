"""Bytes in any encoding become UTF-8 with plain line ends."""

import codecs
import re
import unicodedata

import numpy as np

from spca_core.errors import InputError
from spca_core.readers.table import Job

# UTF-32 comes first because its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ["cp1252", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"]
# The two bytes of an everyday character. Korean's lie among those of Chinese, so it comes first.
_EVERYDAY = {
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp949": rb"[\xa1-\xa3\xa7\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "big5": rb"[\xa1-\xc6][\x40-\xfe]",
}
_SAMPLE = 2**16
_STRAY = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")


def decode(content: bytes, job: Job) -> bytes:
    encoding = job.options.encoding or _guess_encoding(content, job)
    job.use(encoding=encoding)
    if not (encoding == "utf-8" and content.isascii()):
        content = _to_utf8(content, encoding)
    content = content.rstrip(b"\x1a\0")  # Old programs close or pad a file with these.
    if b"\0" in content:  # Fixed-width exports pad their text cells with it.
        content = re.sub(rb'(?<=[^\0,;\t|\n])\0{1,64}(?=[,;\t|"\r\n])', b"", content)
    if b"\0" in content or len(_CONTROL.findall(content[:_SAMPLE])) > 3:
        raise _binary()
    if b"\r" in content:
        content = _plain_line_ends(content)
    return content if content.endswith(b"\n") else content + b"\n"


def _plain_line_ends(content: bytes) -> bytes:
    letters = np.frombuffer(content + b"\n" if content.endswith(b"\r") else content, np.uint8)
    if (letters[np.flatnonzero(letters == ord("\r")) + 1] == ord("\n")).all():
        return content.replace(b"\r", b"")  # Several times faster than replacing the pair.
    # The doubled return comes from writing CSV in text mode on Windows.
    return content.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _to_utf8(content: bytes, encoding: str) -> bytes:
    try:
        if encoding == "utf-8" and not _decodes(content, encoding) and _is_mostly_utf8(content):
            text = content.decode(errors="surrogateescape")
            text = _STRAY.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), text)
        else:
            text = content.decode(encoding)
        return unicodedata.normalize("NFC", text.replace("\ufeff", "")).encode()
    except UnicodeError as error:
        raise InputError(
            f"The file is not valid {encoding} text: it is cut short or in another encoding. "
            "Save it as UTF-8, or set the option encoding."
        ) from error


def _guess_encoding(content: bytes, job: Job) -> str:
    wide = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if wide := wide or _unmarked_utf16(content[:_SAMPLE]):
        job.notes.append(f"Read the text as {wide.upper()}.")
        return wide
    if content.isascii() or _decodes(content, "utf-8"):
        return "utf-8"
    if len(_CONTROL.findall(content[:_SAMPLE])) > 3:
        raise _binary()
    if _is_mostly_utf8(content):
        job.notes.append("The text is UTF-8 but for a few bytes, which were read as cp1252.")
        return "utf-8"
    encoding = _code_page(content)
    job.notes.append(
        f"The text is not UTF-8, and its encoding is ambiguous: read it as {encoding}. "
        "If names look wrong, set the option encoding."
    )
    return encoding


def _is_mostly_utf8(content: bytes) -> bool:
    valid = content.decode(errors="ignore")
    accented = len(valid) - len(valid.encode("ascii", "ignore"))
    return accented > 2 * (len(content) - len(valid.encode()))


def _unmarked_utf16(sample: bytes) -> str | None:
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > 0.3 * len(sample) and min(even, odd) < 0.02 * len(sample):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(content: bytes) -> str:
    start = re.search(rb"[\x80-\xff]", content)
    window = content[max(0, start.start() - 30) if start else 0 :][: 16 * _SAMPLE]
    if asian := _east_asian(content, window[:_SAMPLE]):
        return asian
    words = b" ".join(re.findall(rb"[A-Za-z\x80-\xff]*[\x80-\xff][\x40-\xff]*", window[:_SAMPLE]))
    # A detector has nothing to go on in a few accents, and those are nearly always Western.
    is_other_script = len(re.findall(rb"[\x80-\xff]", words)) > 0.5 * len(words) > 3
    if is_other_script and re.search(rb"[\x80-\xff]{3}", words):
        from charset_normalizer import from_bytes

        for match in from_bytes(words, cp_isolation=_CODE_PAGES):
            if _decodes(content, match.encoding):
                return match.encoding
    return "cp1252" if _decodes(content, "cp1252") else "latin-1"


def _east_asian(content: bytes, sample: bytes) -> str | None:
    """A few short names are too little for a detector, but they are made of everyday characters."""
    pairs = set(re.findall(rb"[\x80-\xff].", sample, re.DOTALL))
    for encoding, everyday in _EVERYDAY.items():
        count = sum(re.fullmatch(everyday, pair) is not None for pair in pairs)
        has_word = re.search(rb"(%s){2}" % everyday, sample) and any(
            pair[1] > 127 for pair in pairs
        )
        if count >= max(3, 0.92 * len(pairs)) and has_word and _decodes(content, encoding):
            return encoding
    return None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _binary() -> InputError:
    return InputError(
        "The file holds binary data in a format that is not known here. Export it as CSV, Excel, "
        "NPY, MAT or Parquet."
    )
