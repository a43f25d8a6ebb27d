"""Blocks of sample columns: "Intensity a", "Intensity b", "LFQ intensity a", "LFQ intensity b"."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from spca_core.errors import InputError
from spca_core.readers import programs, vocabulary
from spca_core.readers.grid import spread
from spca_core.readers.layout.columns import Columns, Reasons
from spca_core.readers.table import Job
from spca_core.readers.wording import listed, quoted

_PUNCTUATION = " _.:-"
_FORMS = (
    r"{}\)?[ _.:-]+(?P<sample>.+)",
    r"(?P<sample>.+?)[ _.:-]+\(?{}\)?",
    r"(?:\w+_)?{}\[(?P<sample>.+)\]",
)
_TOTAL = re.compile(r"(?i)\W*(combined|summarized|total|sum|mean|average|avg|median|max|min)\W*")


def _pattern(quantity: str) -> str:
    return "(?:" + quantity.replace(" ", r"[\W_]{0,2}") + ")"


_RANKED = [_pattern(quantity) for quantity in (*programs.QUANTITIES, programs.LESSER_QUANTITIES)]
names_quantity = re.compile("|".join(_RANKED), re.IGNORECASE).search
_is_everyday = re.compile(programs.EVERYDAY_QUANTITIES, re.IGNORECASE).fullmatch
_is_part = re.compile(programs.PART_OF_A_QUANTITY).search


@dataclass(frozen=True)
class Block:
    """One quantity for each sample. `samples` gives the sample of each of its columns."""

    name: str
    samples: dict[int, str]


def find_blocks(view: Columns, described: Reasons, *, is_known: bool) -> list[Block]:
    """The usual block, by its title, and then all others that have the same samples."""
    if not any(names_quantity(view.header[c][:200]) for c in spread(view.indices, 300).tolist()):
        return []
    free = view.without(described).tolist()
    places = {view.header[column]: column for column in view.indices.tolist()[::-1]}
    for usual in _titled_blocks(view.header, free):
        blocks = [usual, *_blocks_like(usual, places)]
        are_files = all(map(vocabulary.looks_like_sample, usual.samples.values()))
        has_company = are_files or any(
            names_quantity(block.name) or vocabulary.names_annotation(block.name)
            for block in blocks[1:]
        )
        if _is_everyday(usual.name) and not has_company:
            continue
        inside = {column for block in blocks for column in block.samples}
        rest = [c for c in free if c not in inside and not view.is_empty(c)]
        unexplained = sum(not vocabulary.names_annotation(view.header[c]) for c in rest)
        if is_known or unexplained < len(inside):
            return blocks
    return []


def find_blocks_by_size(view: Columns, described: Reasons) -> list[Block]:
    """Blocks under unknown titles, of which the first is thirty times the size of any other."""
    free = view.without(described).tolist()
    for form in (
        r"(?P<sample>.+)[ _.](?P<title>[^ _.]+)",
        r"(?P<title>[^ _.]+)[ _.](?P<sample>.+)",
    ):
        found: dict[str, dict[int, str]] = defaultdict(dict)
        for column in free if len(free) <= 2000 else ():
            if match := re.fullmatch(form, view.header[column][:200]):
                found[match["title"]][column] = match["sample"]
        blocks = [Block(title, samples) for title, samples in found.items() if len(samples) > 2]
        if len(blocks) < 2 or len({frozenset(block.samples.values()) for block in blocks}) > 1:
            continue
        sizes = [np.median(view.sizes(np.array(list(block.samples)))) for block in blocks]
        order = np.argsort(sizes)[::-1]
        if sizes[order[0]] - sizes[order[1]] > 1.5:
            return [blocks[place] for place in order]
    return []


def _titled_blocks(header: list[str], columns: list[int]) -> list[Block]:
    patterns = [
        (rank, re.compile(form.format(quantity), re.IGNORECASE))
        for rank, quantity in enumerate(_RANKED)
        for form in _FORMS
    ]
    found: dict[tuple[int, str], dict[int, str]] = defaultdict(dict)
    for column in (column for column in columns if names_quantity(header[column][:200])):
        name = header[column][:200]
        if matches := [(m, rank) for rank, form in patterns if (m := form.fullmatch(name))]:
            match, rank = min(matches, key=lambda each: len(each[0]["sample"]))
            title = name[: match.start("sample")] + name[match.end("sample") :]
            if not _is_part(name):
                found[rank, title.removesuffix("[]").strip(_PUNCTUATION)][column] = match["sample"]
    ranked = sorted(found.items(), key=lambda item: item[0][0])
    blocks = (Block(title, _without_sums(samples)) for (_, title), samples in ranked)
    return [block for block in blocks if len(block.samples) > 1]


def _without_sums(samples: dict[int, str]) -> dict[int, str]:
    """Beside "1 setA" and "1 setB" a bare "1" is their sum. Beside "Total_2", "Total" is none."""
    stems = {sample.rstrip("0123456789 _.-") for sample in samples.values() if sample[-1].isdigit()}
    samples = {c: s for c, s in samples.items() if s in stems or not _TOTAL.fullmatch(s)}
    channels = {sample for sample in samples.values() if sample.isdecimal()}
    others = {column: sample for column, sample in samples.items() if sample not in channels}
    return others if channels == {re.split("[ .]", s)[0] for s in others.values()} else samples


def _blocks_like(usual: Block, places: dict[str, int]) -> list[Block]:
    samples, blocks = list(usual.samples.values()), []
    for name, column in sorted(places.items(), key=lambda place: place[1]):
        before, found, after = name.rpartition(samples[0])
        is_new = found and column not in usual.samples
        if is_new and all(before + sample + after in places for sample in samples):
            title = " ".join(f"{before} {after}".removesuffix("[ ]").split())
            title = title.strip(_PUNCTUATION) or "untitled"
            blocks.append(Block(title, {places[before + s + after]: s for s in samples}))
    return blocks


def choose_block(blocks: list[Block], job: Job, *, by_default: bool) -> Block | None:
    """The block that was asked for, or else the usual one if one is wanted `by_default`."""
    wanted, names = job.options.block, [block.name for block in blocks]
    if wanted and wanted not in names:
        remedy = f"Choose among {listed(names, 20)}." if names else "Leave out the option block."
        raise InputError(f"The table has no block of columns {quoted(wanted)}. {remedy}")
    if wanted is None:
        wanted = names[0] if names and by_default else ""
    if len(names) > 1 or wanted:
        job.blocks = names
    if names:
        job.use(block=wanted)
    if not wanted:
        return None
    others = [name for name in names if name != wanted]
    job.notes.append(
        f"Read the block of columns {quoted(wanted)}, and named them without that title"
        + (f". The file also holds {listed(others)}" if others else "")
        + " (option block)."
    )
    return blocks[names.index(wanted)]
