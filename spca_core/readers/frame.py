"""Where a table begins and ends within its section, and which rows are its header."""

import re
from dataclasses import dataclass

import numpy as np

from spca_core.errors import InputError
from spca_core.readers import vocabulary
from spca_core.readers.body import Body, describe_body
from spca_core.readers.grid import EMPTY, NUMBER, TEXT, Grid, Indices, Mask, spread
from spca_core.readers.header import align_header, is_header_of_numbers, is_header_of_words
from spca_core.readers.options import ReadOptions
from spca_core.readers.sections import Section, choose_section, find_comments
from spca_core.readers.table import Job
from spca_core.readers.wording import counted, listed, quoted


@dataclass(frozen=True)
class Frame:
    """The rows and columns that belong to a table, all as indices into the grid."""

    grid: Grid
    head: Indices
    rows: Indices
    columns: Indices


def frame_of_matrix(grid: Grid, options: ReadOptions, job: Job) -> Frame:
    """Nothing is guessed about a stored array."""
    top, footer = options.skip_rows or 0, options.skip_footer or 0
    rows = np.arange(grid.height)[top : max(grid.height - footer, 0)]
    count = options.header_rows or 0
    job.use(skip_rows=top, skip_footer=footer, header_rows=count)
    return _checked(Frame(grid, rows[:count], rows[count:], np.arange(grid.width)))


def find_frame(grid: Grid, options: ReadOptions, job: Job) -> Frame:
    comments = find_comments(grid)
    section = choose_section(grid, comments, options, job)
    start = min(section.start + (options.skip_rows or 0), grid.height)
    stop = max(section.stop - (options.skip_footer or 0), 0)
    data = section.data[(section.data >= start) & (section.data < stop)]
    if not len(data):
        raise _nothing_left()
    body = describe_body(grid, data)
    if options.skip_rows is None:
        start = _find_top(body, start, comments, options)
    if options.skip_footer is None:
        stop = _find_bottom(body, stop, comments)
    rows = np.flatnonzero(grid.filled[start:stop]) + start
    # Only the top row may be a commented header; NumPy and others write one.
    is_kept = ~comments[rows]
    is_kept[:1] |= bool(options.header_rows) or is_header_of_words(body, rows[0])
    rows = rows[is_kept]
    count = _count_header_rows(body, rows) if options.header_rows is None else options.header_rows
    head, rows = rows[:count], rows[count:]
    job.use(skip_rows=start - section.start, skip_footer=section.stop - stop, header_rows=count)
    _note_surroundings(grid, section, start, stop, job)
    _note_header(body, head, options, job)
    if len(head) and len(rows):
        grid = align_header(body, head, job)
    rows = _without_interruptions(body, head, rows, job)
    if skipped := np.count_nonzero(comments[start + 1 : stop]):
        job.notes.append(f"Skipped {counted(int(skipped), 'comment line')} inside the table.")
    is_used = grid.kinds[start:stop].max(axis=0, where=_among(head, rows, start, stop), initial=0)
    return _checked(Frame(grid, head, rows, np.flatnonzero(is_used > EMPTY)))


def _among(head: Indices, rows: Indices, start: int, stop: int) -> Mask | bool:
    if len(head) + len(rows) == stop - start:
        return True
    mask = np.zeros((stop - start, 1), dtype=bool)
    mask[head - start] = mask[rows - start] = True
    return mask


def _checked(frame: Frame) -> Frame:
    if not len(frame.rows):
        raise _nothing_left()
    return frame


def _nothing_left() -> InputError:
    return InputError(
        "No rows of numbers are left below the header. Check that the file is complete, and the "
        "options skip_rows, skip_footer and header_rows."
    )


def _find_top(body: Body, start: int, comments: Mask, options: ReadOptions) -> int:
    """Climb from the first full row of numbers, over rows with gaps, to the top of the header."""
    grid, first = body.grid, body.first
    has_header = options.header_rows != 0 and is_header_of_numbers(body, first)
    top = lowest_with_gaps = first
    passed_blank = False
    for row in range(first - 1, start - 1, -1):
        if not grid.filled[row]:
            if has_header:
                break
            passed_blank = True
        elif is_header_of_words(body, row):
            if has_header and (comments[row] or grid.lengths[row] < grid.lengths[top]):
                break
            top, has_header = row, True
            if comments[row]:
                break
        elif body.fits(row) and not comments[row] and not (has_header and top == first):
            if grid.figures[row] and not passed_blank and not has_header:
                lowest_with_gaps = row
        elif has_header or not (comments[row] or _is_rule(grid, row)):
            break
    return top if has_header else lowest_with_gaps


def _is_rule(grid: Grid, row: int) -> bool:
    return re.fullmatch(r"[-=_+:| ]{3,}", grid.line(row)) is not None and "---" in grid.line(
        row
    ).replace("=", "-")


def _find_bottom(body: Body, stop: int, comments: Mask) -> int:
    grid, last = body.grid, int(body.data[-1])
    bottom = last + 1
    while bottom < stop and grid.filled[bottom] and not comments[bottom]:
        if not (
            body.is_wordy(bottom) and grid.lengths[bottom] == body.length
        ) and not _is_row_without_values(body, bottom):
            break
        bottom += 1
    if bottom > last + 1:
        return bottom
    kept = len(body.data)
    while kept > 2 and _is_footer(body, body.data[kept - 1], body.data[kept - 2]):
        kept -= 1
    return int(body.data[kept - 1]) + 1


def _is_row_without_values(body: Body, row: int) -> bool:
    """A name with empty cells, or a row cut short after its name, as opposed to a remark."""
    grid = body.grid
    if body.words_in(row) or grid.kinds[row, body.columns[0]] != TEXT:
        return False
    if grid.lengths[row] < body.length and grid.filled[row] == 1:
        return False
    name, others = grid.cell(row, body.columns[0]), grid.column(body.columns[0], body.sample)
    is_remark = ":" in name or re.match(r"(?i)\W*(end|eof|total|source|note)\b", name)
    return not is_remark and name.count(" ") <= max(other.count(" ") for other in others)


def _is_footer(body: Body, row: int, above: int) -> bool:
    """Totals, the counters that HTSeq appends, and remarks that hold a number."""
    grid = body.grid
    name = grid.cell(row, body.columns[0])
    if (vocabulary.names_summary(name) and len(name) > 2) or name.startswith("__"):
        return True
    if vocabulary.names_extreme(name) or vocabulary.names_summary(name):
        nearby = grid.column(body.columns[0], body.data[-8:])
        return sum(map(vocabulary.names_summary, nearby)) > vocabulary.names_summary(name)
    is_narrow = grid.figures[row] <= len(body.numeric) / 2
    is_set_off = row > above + 1 and grid.lengths[row] < body.length and grid.words[row] > 0
    is_worded = grid.kinds[row, body.numeric[0]] == TEXT and (
        (body.numeric[0] == body.columns[0] and len(body.numeric) > 2)
        or grid.lengths[row] != body.length
    )
    return bool(is_narrow and (is_set_off or is_worded or name.endswith(":")))


def _count_header_rows(body: Body, rows: Indices) -> int:
    count = 0
    for row in rows[:-1]:
        is_words = body.is_wordy(row) if count else is_header_of_words(body, row)
        if not (
            (is_words and row < body.first)
            or is_header_of_numbers(body, row, below_header=count > 0)
        ):
            break
        count += 1
    return count


def _without_interruptions(body: Body, head: Indices, rows: Indices, job: Job) -> Indices:
    """Drop subheadings, ruled lines, and the header where it is repeated."""
    grid = body.grid
    lone_words = rows[(grid.filled[rows] == 1) & (grid.kinds[rows, body.columns[0]] == TEXT)]
    cannot_be_name = (body.numeric[0] == body.columns[0] and len(body.numeric) > 1) | (
        grid.lengths[lone_words] < body.length
    )
    # Under a header of several rows, pandas gives the index's name a row of its own.
    names_index = (lone_words == rows[:1].sum()) & (len(head) > 1)
    drop = [*lone_words[cannot_be_name | names_index]]
    drop += [row for row in rows[:1] if _is_rule(grid, row)]
    if len(head):
        probes = spread(body.numeric, 8)
        top = head[0]
        alike = rows[grid.words[rows] == grid.words[top]]
        for column in probes[grid.kinds[top, probes] == NUMBER]:
            alike = alike[grid.numbers[alike, column] == grid.numbers[top, column]]
        header = grid.row(top, body.columns[:50])
        drop += [
            row
            for row in alike[:10_000]
            if grid.words[top] and grid.row(row, body.columns[:50]) == header
        ]
    if not drop:
        return rows
    lines = [grid.line(row) for row in sorted(set(drop))[:1]]
    job.notes.append(
        f"Skipped {counted(len(set(drop)), 'heading')} inside the table, first {listed(lines)}."
    )
    return np.setdiff1d(rows, drop)


def _note_surroundings(grid: Grid, section: Section, start: int, stop: int, job: Job) -> None:
    for place, option, first, last in [
        ("above", "skip_rows", section.start, start),
        ("below", "skip_footer", stop, section.stop),
    ]:
        rows = np.flatnonzero(grid.filled[first:last]) + first
        if len(rows):
            job.notes.append(
                f"Skipped {counted(len(rows), 'row')} {place} the table, beginning with "
                f"{quoted(grid.line(rows[0]))} (option {option})."
            )


def _note_header(body: Body, head: Indices, options: ReadOptions, job: Job) -> None:
    if options.header_rows is not None:
        return
    if not len(head):
        job.notes.append("Found no header: the first row is data (option header_rows).")
        return
    where = (
        f"Row {head[0] + 1} is" if len(head) == 1 else f"Rows {head[0] + 1} to {head[-1] + 1} are"
    )
    of_numbers = any(not body.is_wordy(row) for row in head)
    why = ", since the numbers there look like an axis or like names" if of_numbers else ""
    job.notes.append(f"{where} the header{why} (option header_rows).")
