"""What an upload would do, and all that its sender can pick to have it read otherwise.

Each pick carries its `answer`, which is flags of `planner import`. So the preview can do nothing
that the command cannot, and what was picked is remembered like any flag.
"""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from hashlib import sha256

from planner.errors import BadInput
from planner.files.advice import LABELS, Choice, Remark, for_sheet, remark
from planner.files.cells import Cell, column_letters, filled, padded, text_of
from planner.files.holding_rate import RATE
from planner.files.layout.layout import Layout
from planner.files.memory.flags import overruled
from planner.files.memory.recalling import grids_of
from planner.files.options import ImportOptions
from planner.files.reading.grid import HEADER_DEPTH
from planner.files.reading.opening import OpenFile
from planner.files.reading.workbook import Workbook
from planner.files.template.meanings import meanings_of
from planner.files.typed_flags import parse_flags
from planner.files.wording import LONGEST_QUOTE, argument, quoted
from planner.service.exchange.importing.pending import NOTHING_IMPORTED, PendingImport, TableImport
from planner.service.exchange.importing.report import ImportReport

_MOST_COLUMNS = 200
_SHOWN_PERIODS = 3
_SHOWN_VALUES = 3
_MOST_LABELS = 12
"""A column with no more different values may label the rows, as a warehouse does."""


@dataclass(frozen=True, slots=True)
class PreviewColumn:
    """A column of the file."""

    letter: str
    header: str
    values: list[str]
    read_as: str | None
    is_guess: bool
    choices: list[Choice]


@dataclass(frozen=True, slots=True)
class Blank:
    """A value to fill in. Its answer is `start`, followed by that value in quotes."""

    label: str
    start: str
    kind: str = "text"


@dataclass(frozen=True, slots=True)
class TablePreview:
    table: str
    columns: list[PreviewColumn]
    more_columns: int
    """Those that are not listed, such as a wide table's further periods."""
    questions: list[Remark]
    """Why the table is refused. Without any, there is a `report`."""
    blanks: list[Blank]
    report: ImportReport | None
    notes: list[Remark]
    """How the table is read."""
    consequences: list[Remark]
    """What its import changes and leaves."""


@dataclass(frozen=True, slots=True)
class Preview:
    upload: str
    """Names the file, which need not be sent again."""
    file: str
    table: str
    sheets: list[str]
    options: ImportOptions
    """The flags so far, with the answers among them."""
    tables: list[TablePreview]
    questions: list[Remark]
    """About the file as a whole."""
    notes: list[Remark]
    emptied: dict[str, int]
    seen: str | None
    """Stands for this outcome. `None` while the file is refused."""


def with_answers(options: ImportOptions, answers: Sequence[str]) -> ImportOptions:
    """An answer overrules an earlier flag about the same column."""
    # A question and a column's own list can give the same answer. Twice, it would join the column
    # to itself.
    answered = parse_flags(" ".join(dict.fromkeys(answers)))
    by_table: dict[str, list[str]] = {}
    for entry in answered.for_sheet:  # As one entry, so that two columns can make one item.
        table, _, typed = entry.partition(" ")
        by_table.setdefault(table, []).append(typed)
    entries = [" ".join([table, *typed]) for table, typed in by_table.items()]
    return overruled(options, replace(answered, for_sheet=entries))


def filled_in(start: str, value: str) -> str:
    """The answer to a `Blank`. In a workbook its start names the table first."""
    if start.startswith("--"):
        return start + argument(value)
    table, _, flag = start.partition(" ")
    return for_sheet(table, flag + argument(value))


def outcome_digest(pending: PendingImport) -> str | None:
    """It changes with how the file is read, and with what that replaces."""
    if pending.is_refused:
        return None
    reports = [replace(t.report, dry_run=True).to_dict() for t in pending.tables if t.report]
    return sha256(json.dumps([reports, pending.emptied]).encode()).hexdigest()[:32]


def preview_of(pending: PendingImport, upload: str, table: str, options: ImportOptions) -> Preview:
    file = pending.file
    return Preview(
        upload=upload,
        file=file.name,
        table=table,
        sheets=file.visible if isinstance(file, Workbook) else [],
        options=options,
        tables=[_table_preview(file, each) for each in pending.tables],
        questions=_remarks(pending.faults, file.name, str),
        notes=_remarks(pending.notes, file.name, str),
        emptied=pending.emptied,
        seen=outcome_digest(pending),
    )


def refused_preview(
    refusal: BadInput, upload: str, name: str, table: str, options: ImportOptions
) -> Preview:
    """For a file that cannot be opened, or flags that do not go with its table."""
    questions = _remarks(str(refusal).splitlines(), name, str)
    return Preview(upload, name, table, [], options, [], questions, [], {}, None)


def _table_preview(file: OpenFile, table: TableImport) -> TablePreview:
    name = table.request.table.name

    def scoped(answer: str) -> str:
        return for_sheet(name, answer) if table.request.is_one_of_many else answer

    layout = table.found.layout if table.found else _bare_layout(file, table)
    hidden = set(layout.quantity_columns[_SHOWN_PERIODS:])
    listed = [i for i in range(len(layout.header)) if i not in hidden]
    listed = [i for i in listed[:_MOST_COLUMNS] if text_of(layout.header[i]) or layout.cells(i)]
    questions = _remarks((table.refusal or "").splitlines(), file.name, scoped)
    read = table.prepared.reading_notes if table.prepared else []
    changed = table.report.lines()[1 + len(read) :] if table.report else []
    notes = _remarks(read, file.name, scoped)
    if table.memory_note:  # Its flags are in effect already, and so no choice.
        notes.append(Remark(remark(table.memory_note).text))
    return TablePreview(
        table=name,
        columns=[_column(layout, index, table, scoped) for index in listed],
        more_columns=len(hidden) + max(len(layout.header) - len(hidden) - _MOST_COLUMNS, 0),
        questions=questions,
        blanks=_blanks(layout, table, questions),
        report=table.report,
        notes=notes,
        consequences=_remarks(changed, file.name, scoped),
    )


def _remarks(lines: list[str], file: str, scoped: Callable[[str], str]) -> list[Remark]:
    """Many bad rows give the same advice, and only the first offers it."""
    remarks = []
    offered: set[Choice] = set()
    for line in lines:
        text = line.removesuffix(NOTHING_IMPORTED).removeprefix(file).strip(" ,:")
        if not text:
            continue
        found = remark(text[0].upper() + text[1:] if line.startswith(file) else text)
        is_new = not offered.issuperset(found.choices)
        offered.update(found.choices)
        choices = [Choice(each.label, scoped(each.answer)) for each in found.choices if is_new]
        remarks.append(replace(found, choices=choices))
    return remarks


def _bare_layout(file: OpenFile, table: TableImport) -> Layout:
    """Where no header was found, the first of the fullest rows is shown as one."""
    rows: list[list[Cell]] = []
    with suppress(BadInput, StopIteration):  # The refusal says why there is nothing to show.
        rows = [cells for _, cells in next(grids_of(file, table.request)).head()[:HEADER_DEPTH]]
    if not rows:
        return Layout([], [])
    widths = [len(filled(cells)) for cells in rows]
    top = widths.index(max(widths))
    return Layout(padded(rows[top], max(map(len, rows))), rows[top + 1 :])


def _column(
    layout: Layout, index: int, table: TableImport, scoped: Callable[[str], str]
) -> PreviewColumn:
    uses = [name for name, field in layout.fields.items() if index in field.columns]
    names = meanings_of(table.request.table.name, list(table.request.columns))
    flags = {"Not read": layout.ignore_flag(index)}
    if index in layout.quantity_columns:
        uses = ["quantity"]
    else:
        flags |= {name: layout.column_flag(name, index) for name in names}
    values = list(dict.fromkeys(text_of(cell) for cell in layout.cells(index)))
    if not uses and len(values) <= _MOST_LABELS:
        flags |= {
            f"Only rows with {quoted(value)}": layout.where_flag(index, value)
            for value in values
            if value.isprintable() and len(value) <= LONGEST_QUOTE
        }
    return PreviewColumn(
        letter=column_letters(index),
        header=text_of(layout.header[index])[:LONGEST_QUOTE],
        values=[value[:LONGEST_QUOTE] for value in values[:_SHOWN_VALUES]],
        read_as=uses[0] if uses else None,
        is_guess=not table.guessed.isdisjoint(uses),
        choices=[Choice(label, scoped(flag)) for label, flag in flags.items()],
    )


def _blanks(layout: Layout, table: TableImport, questions: list[Remark]) -> list[Blank]:
    columns = table.request.columns
    blanks = [
        Blank(f"Size of {unit}", f"--unit {argument(unit)}=")
        for question in questions
        for unit in question.units
    ]
    first_date = LABELS["--first-date"]
    if layout.has_numbered_periods or any(first_date in each.text for each in questions):
        blanks.append(Blank(first_date, "--first-date ", "date"))
    if "date" in columns and "date" not in layout.fields and layout.form == "long":
        blanks.append(Blank("One date for all rows", "--set date=", "date"))
    if "item" in columns and "item" not in layout.fields and layout.form != "down" and questions:
        blanks.append(Blank("One item for all rows", "--set item="))
    if RATE in columns and "holding_cost" not in layout.fields and RATE not in layout.fields:
        blanks.append(Blank("Yearly holding rate of all items, such as 25%", f"--set {RATE}="))
    if table.request.is_one_of_many:
        return [replace(b, start=f"{table.request.table.name} {b.start}") for b in blanks]
    return blanks
