"""What the reader of values does not say of an xlsx sheet: errors, hidden rows, merged cells and formats."""

import re
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree

from unbuild.files.sheets.sheet import Looks

NO_VALUE = "a formula with no saved value"
NOT_CALCULATED = "a formula that was never calculated"
_SUSPECT = (b't="e"', b"t='e'", b"<f>", b"<f ", b"<f/", b":f>", b":f ", b":f/")
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_ROW = re.compile(rb"<(?:\w+:)?row(\s[^>]*|/)?>")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(?:row(\s[^>]*|/|)>|c(\s[^>]*?|)(?:/>|>(.*?)</(?:\w+:)?c>))", re.DOTALL)
_AT = re.compile(rb"""\sr=["']([A-Z]*)(\d+)""")
_STYLE = re.compile(rb"""\ss=["'](\d+)""")
_VALUE = re.compile(rb"v>([^<]+)<")
_HIDDEN = re.compile(rb"""hidden=["'](?:1|true)""")
_MONEY = re.compile(r"(?<!\[)\$|\[\$[^-\]]|[€£¥]")
_STRIKE = re.compile(rb"""<(?:\w+:)?strike(?! val=["'](?:0|false))[ />]""")
_STRING = re.compile(rb"<(?:\w+:)?si(?:/>|>.*?</(?:\w+:)?si>)", re.DOTALL)
_SAMPLE = 30_000
_MERGED = re.compile(rb"""mergeCell ref=["']([A-Z]+)(\d+):([A-Z]+)(\d+)""")


class Style(NamedTuple):
    digits: int
    indent: int
    percent: bool
    struck: bool
    money: bool


def column_number(letters: bytes) -> int:
    """1 for A."""
    return sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters[:8])))


def style_of(code: str, indent: int, struck: bool) -> Style:
    digits, percent = len(code) if re.fullmatch("0{2,40}", code) else 0, "%" in re.sub(r'"[^"]*"|\\.', "", code)
    return Style(digits, indent, percent, struck, bool(_MONEY.search(code)))


def telling_styles(xml: bytes) -> dict[bytes, Style]:
    """By number, the styles that change what a cell means."""
    root = ElementTree.fromstring(xml)
    codes = {"9": "0%", "10": "0.00%"} | dict.fromkeys(("5", "6", "7", "8", "42", "44"), "$")
    codes |= {e.get("numFmtId", ""): e.get("formatCode", "") for e in root.iterfind("{*}numFmts/{*}numFmt")}
    fonts = enumerate(root.iterfind("{*}fonts/{*}font"))
    struck = {str(n) for n, font in fonts for e in font.iterfind("{*}strike") if e.get("val") not in ("0", "false")}
    found = {}
    for n, style in enumerate(root.iterfind("{*}cellXfs/{*}xf")):
        indent = sum(int(e.get("indent", 0)) for e in style.iterfind("{*}alignment"))
        code = codes.get(style.get("numFmtId", ""), "")
        found[b"%d" % n] = style_of(code, indent, style.get("fontId") in struck)
    return {n: style for n, style in found.items() if any(style)}


def struck_strings(xml: bytes) -> set[bytes]:
    """The numbers of the shared strings that have a line through some of their text."""
    return (
        {b"%d" % n for n, text in enumerate(_STRING.findall(xml)) if _STRIKE.search(text)}
        if b"strike" in xml
        else set()
    )


def strikes_by_rule(styles: bytes, sheet: bytes) -> bool:
    """Whether a conditional format of the sheet draws such lines. Which cells it picks is not saved."""
    rules = re.findall(rb"""dxfId=["'](\d+)""", sheet) if b"cfRule" in sheet and _STRIKE.search(styles) else []
    formats = (
        [ElementTree.tostring(e) for e in ElementTree.fromstring(styles).iterfind("{*}dxfs/{*}dxf")] if rules else []
    )
    return any(_STRIKE.search(text) for n in rules for text in formats[int(n) : int(n) + 1])


def note_struck_text(xml: bytes, strings: set[bytes], looks: Looks) -> None:
    for r, c, attributes, content in _cells(xml) if strings or b"strike" in xml else ():
        is_shared = (
            re.search(rb"""t=["']s["']""", attributes) and (value := _VALUE.search(content)) and value[1] in strings
        )
        if is_shared or _STRIKE.search(content):
            looks.struck.add((r, c))


def note_style(looks: Looks, r: int, c: int, style: Style) -> None:
    if style.digits:
        looks.digits[r, c] = style.digits
    if style.indent:
        looks.indents[r, c] = style.indent
    if style.percent:
        looks.percent_columns.add(c)
    if style.money:
        looks.money_columns.add(c)
    if style.struck:
        looks.struck.add((r, c))


def _cells(xml: bytes) -> Iterator[tuple[int, int, bytes, bytes]]:
    """Row, column, attributes and content. A row or cell that does not give its place follows the one before."""
    r, c = -1, -1
    columns: dict[bytes, int] = {}
    for found in _ROW_OR_CELL.finditer(xml):
        row, attributes, content = found.groups()
        at = _AT.search(attributes if row is None else row)
        if row is not None:
            r, c = int(at[2]) - 1 if at else r + 1, -1
            continue
        if at and at[1] not in columns:
            columns[at[1]] = column_number(at[1]) - 1
        r, c = (int(at[2]) - 1, columns[at[1]]) if at else (r, c + 1)
        if content:
            yield r, c, attributes, content


def looks_of(xml: bytes, styles: dict[bytes, Style], awaits_calculation: bool) -> Looks:
    looks = Looks()
    for a, top, b, bottom in _MERGED.findall(xml):
        looks.merged.append((int(top) - 1, column_number(a) - 1, int(bottom) - 1, column_number(b) - 1))
    if _HIDDEN.search(xml):
        _note_hidden(xml, looks)
    if money := [n for n, style in styles.items() if style.money]:
        # Most exports have a price, so a sample of the cells must do: a walk through all of them is slow.
        shown = (cell for cell in _cells(xml[:_SAMPLE]) if (style := _STYLE.search(cell[2])) and style[1] in money)
        looks.money_columns = {c for _, c, _, _ in shown}
        styles = {n: style for n, style in styles.items() if any(style._replace(money=False))}
    if any(map(xml.__contains__, _SUSPECT)) or (
        styles and re.search(rb"""s=["'](?:%s)["']""" % b"|".join(styles), xml)
    ):
        _note_cells(xml, styles, awaits_calculation, looks)
    return looks


def _note_hidden(xml: bytes, looks: Looks) -> None:
    r = -1
    for attributes in _ROW.findall(xml):
        r = int(at[2]) - 1 if (at := _AT.search(attributes)) else r + 1
        if _HIDDEN.search(attributes):
            looks.hidden_rows.append(range(r, r + 1))
    for attributes in filter(_HIDDEN.search, re.findall(rb"<(?:\w+:)?col\s[^>]*>", xml)):
        ends = dict(re.findall(rb"""(min|max)=["'](\d+)""", attributes))
        looks.hidden_columns.append(range(int(ends.get(b"min", 1)) - 1, int(ends.get(b"max", 0))))


def _note_cells(xml: bytes, styles: dict[bytes, Style], awaits_calculation: bool, looks: Looks) -> None:
    zeros, calculated = [], False
    for r, c, attributes, content in _cells(xml):
        if styles and (style := _STYLE.search(attributes)) and style[1] in styles:
            note_style(looks, r, c, styles[style[1]])
        failed = b't="e"' in attributes or b"t='e'" in attributes
        if not failed and not _FORMULA.search(content):
            continue
        value = _VALUE.search(content)
        if failed or not (value or b'"str"' in attributes or b'"inlineStr"' in attributes):
            looks.errors[r, c] = value[1].decode() if value else NO_VALUE
        elif value and value[1] == b"0":
            zeros.append((r, c))
        elif value:
            calculated = True
    if awaits_calculation and not calculated:
        # A library that cannot calculate saves 0 for each formula, and asks the spreadsheet to calculate on opening.
        looks.errors |= dict.fromkeys(zeros, NOT_CALCULATED)
