"""A small problem as CSV text, to be spoilt in one way at a time."""

import csv
import io

import openpyxl

CLEAN = {
    "products": "product,time_per_unit,setup_cost\ncore,5,1250.5\n",
    "parts": "part,holding_cost,backlog_cost,initial_stock\n00123,3,100,5\nÉcrou,0.5,100,0\n",
    "yields": "product,part,quantity\ncore,00123,1\ncore,Écrou,2.5\n",
    "demand": "part,period,quantity\n00123,2027-02-08,10\n00123,2027-02-15,1200\nÉcrou,2027-02-22,50\n",
    "periods": "period,capacity\n2027-02-08,80\n2027-02-15,80\n2027-02-22,90\n",
    "lead_times": "product,lead_time,probability\ncore,0,0.245\ncore,1,0.755\n",
}


def folder(path, encoding="utf-8", **changes):
    """A table given as None is left out."""
    path.mkdir(exist_ok=True)
    for name, text in (CLEAN | changes).items():
        if text is not None:
            (path / (name if "." in name else f"{name}.csv")).write_bytes(text.encode(encoding))
    return path


def workbook(path, **changes):
    """Every cell is text, unless a table is given as rows."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in (CLEAN | changes).items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(rows)) if isinstance(rows, str) else rows:
            sheet.append(row)
    book.save(path)
    return path
