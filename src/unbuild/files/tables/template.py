"""The workbook to start from."""

from unbuild.files.sheets.xlsx_out import Page, workbook_bytes
from unbuild.files.tables.about import HINTS, about_page
from unbuild.files.tables.problem_out import tables_of
from unbuild.problem.model import Problem


def template_bytes(problem: Problem) -> bytes:
    """The problem with room for what it does not use. Empty sheets come last, with grey tabs."""
    tables = sorted(tables_of(problem, with_room=True).items(), key=lambda table: len(table[1]) == 1)
    pages = [Page(name, rows, hints=HINTS, exact=True, faint=len(rows) == 1) for name, rows in tables]
    return workbook_bytes([about_page(), *pages])
