"""Follows the tutorials as a reader would: types their tables and answers, runs their commands, and compares."""

import io
import os
import re
import shlex
from datetime import date
from unittest.mock import patch

import openpyxl

from tests.support.cases import ROOT


def type_into(cell, text):
    """As a spreadsheet takes what is typed."""
    if re.fullmatch(r"\d{4}-\d\d-\d\d", text):
        cell.value = date.fromisoformat(text)
    elif re.fullmatch(r"\d+%", text):
        cell.value, cell.number_format = int(text[:-1]) / 100, "0%"
    else:
        cell.value = float(text) if re.fullmatch(r"[\d.]+", text) else text


def fill_sheet(_, name, table):
    header, _, *rows = ([cell.strip() for cell in line.strip("|").split("|")] for line in table.splitlines())
    book = openpyxl.load_workbook("shop.xlsx")
    columns = {cell.value: cell.column for cell in book[name][1]}
    for number, row in enumerate(rows, 2):
        for heading, text in zip(header, row, strict=True):
            type_into(book[name].cell(number, columns[heading]), text)
    book.save("shop.xlsx")


def edit_plan(_, text, cell, sheet, file):
    book = openpyxl.load_workbook("plan.xlsx")
    type_into(book[sheet][cell], text)
    book.save(file)


def run_commands(cli, block):
    for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, re.MULTILINE):
        program, *words = shlex.split(command)
        if program == "cd":
            os.chdir(*words)
            continue
        typed = re.findall(r"^> (.*\n)", shown, re.MULTILINE)
        with patch("sys.stdin", io.StringIO("".join(typed))):
            done = cli(*words, *["--ask"] * bool(typed))
        assert done.status == 0, done.err
        printed = " ".join((done.out + done.err).split())
        assert [x for x in shown.splitlines() if x[0] != ">" and " ".join(x.split()) not in printed] == [], printed


STEPS = {
    r"^Sheet `(\w+)`.*?\n\n(\|.*?)\n\n": fill_sheet,
    r"Type (\S+) into cell (\w+) of the sheet `(\w+)`, and save as `(\S+)`": edit_plan,
    r"^```console\n(.*?)^```": run_commands,
}


def follow(cli, page):
    text = (ROOT / "docs" / page).read_text()
    steps = [(found, act) for form, act in STEPS.items() for found in re.finditer(form, text, re.DOTALL | re.MULTILINE)]
    assert sum(found[0].count("$ unbuild") for found, _ in steps) == text.count("$ unbuild") > 0
    for found, act in sorted(steps, key=lambda step: step[0].start()):
        act(cli, *found.groups())
    return text


def test_a_rebuilders_week(cli):
    to_read = re.findall(r"^\| `([\w ]+)` \|", follow(cli, "tutorial.md"), re.MULTILINE)
    sheets = openpyxl.load_workbook("plan-1.xlsx").sheetnames
    assert to_read[0] == sheets[0] and set(to_read) <= set(sheets)


def test_filling_in_a_workbook(cli):
    follow(cli, "spreadsheets.md")
