"""The order of the steps. Units come later, when the items and the length of a period are known."""

from unbuild.files.steps import (
    as_mapped,
    bills,
    calendars,
    ledgers,
    order_lines,
    outstanding,
    row_kinds,
    scales,
    statuses,
    total_columns,
    totals,
)
from unbuild.files.steps.frame import Frame
from unbuild.files.steps.layout import (
    drop_line_numbers,
    drop_page_numbers,
    free_labels,
    refuse_second_table,
    settle_struck_rows,
)
from unbuild.files.steps.other_items import leave_out_others
from unbuild.files.tables.leftovers import set_marks_aside
from unbuild.files.tables.table import Table


def choose_columns(table: Table, frame: Frame) -> None:
    set_marks_aside(table)
    free_labels(table, frame)
    drop_line_numbers(table, frame)
    if table.layout.like == "yields":
        bills.parents_from_levels(table)


def prepare(table: Table, frame: Frame) -> None:
    drop_page_numbers(table)
    refuse_second_table(table, frame)
    # A total is known by its sum, so totals go before any row is left out.
    total_columns.drop(table, frame)
    totals.drop(table, frame)
    table.exported = table.total()
    as_mapped.fill_gaps(table)
    order_lines.fill_down(table)
    row_kinds.propose_filter(table)
    as_mapped.filter_rows(table)
    statuses.keep_live(table, frame)
    settle_struck_rows(table)
    as_mapped.drop_expired(table, frame)
    as_mapped.keep_latest(table)
    if table.name == "open_orders" and "step" in table and "document" in table and not table.is_confirmed:
        table.propose(table.index("document"), "once")
    as_mapped.keep_once(table)
    as_mapped.doubt_repeated_rows(table)
    as_mapped.form_fields(table)
    leave_out_others(table, frame.items)
    ledgers.turn_signs(table)
    if table.layout.like in ("yields", "uses"):
        bills.keep_one_version(table, frame)
    calendars.settle(table, frame)
    scales.settle(table)
    if table.layout.like != "history":
        outstanding.subtract_done(table)
    as_mapped.undo_running_totals(table)
