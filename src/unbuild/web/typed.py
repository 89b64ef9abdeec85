"""What is typed into a cell, and how a cell shows its value. Each reads back what it shows."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from unbuild.files.cells.numbers import Unreadable, number_of
from unbuild.problem import limits

_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")


def _number(text: str) -> float | None:
    try:
        return number_of(text, None)
    except Unreadable as why:
        if not _LIKE_THOUSANDS.fullmatch(text):
            raise Unreadable(str(why).partition(";")[0]) from None
        whole, decimal = re.sub("[.,]", "", text), text.replace(",", ".")
        raise Unreadable(f"could be {float(decimal):g} or {whole}; write {decimal}0 or {whole}") from None


def _digits(value: float) -> str:
    text = f"{value:.15g}"
    return text + "0" * bool(_LIKE_THOUSANDS.fullmatch(text))


def lot(text: str) -> int:
    value = (_number(text) or 0) if text in ("", "-") or re.search(r"\d", text) else None
    if not isinstance(value, int) or not 0 <= value <= limits.QUANTITY:
        raise Unreadable(f"a lot is a whole number from 0 to {limits.QUANTITY:,.0f}")
    return value


def _share(text: str) -> float | None:
    if (value := _number(text.removesuffix("%").strip())) is None:
        return None
    if not 0 <= value <= 100:
        raise Unreadable("must be from 0 to 100 %")
    if 0 < value <= 1 and not text.endswith("%"):
        raise Unreadable(f"is in per cent; write {100 * value:g} for {100 * value:g} %, or else {value:g} %")
    return round(value / 100, 14)


def _per_cent(share: float) -> str:
    return _digits(round(100 * share, 10)) + " %" * (0 < share <= 0.01)


def _lead_time(text: str) -> dict[str, float] | None:
    """Chances that add up to 100 % but for rounding, or to 1, are scaled."""
    if not text or re.fullmatch(r"\d{1,4}", text, re.ASCII):
        return {str(int(text)): 1} if text else None
    pairs = [re.fullmatch(r"(\d{1,4}) *: *(\d+[.,]?\d*) *%?", one.strip(), re.ASCII) for one in re.split(";|, ", text)]
    chances = {str(int(pair[1])): float(pair[2].replace(",", ".")) for pair in pairs if pair}
    if len(chances) < len(pairs):
        raise Unreadable("must be a number of periods, or each with its chance, such as 1: 30 %; 2: 70 %")
    total = sum(chances.values())
    if abs(total / 100 - 1) > 1e-3 and ("%" in text or abs(total - 1) > 1e-3):
        raise Unreadable(f"its chances add up to {total:g} %, not 100 %")
    return {periods: chance / total for periods, chance in chances.items()}


def _chances(lead_time: dict[str, float]) -> str:
    each = [f"{periods}: {round(100 * chance, 3):g} %" for periods, chance in lead_time.items()]
    return "; ".join(each) if len(each) > 1 else next(iter(lead_time))


class Form(NamedTuple):
    read: Callable[[str], Any]
    """Gives None for an empty cell, and raises `Unreadable`."""
    show: Callable[[Any], str]


NUMBER, SHARE, LEAD_TIME = Form(_number, _digits), Form(_share, _per_cent), Form(_lead_time, _chances)


def period_among(labels: tuple[str, ...]) -> Form:
    def read(text: str) -> int:
        if text not in labels:
            raise Unreadable(f"must be one of the periods, from {labels[0]} to {labels[-1]}")
        return labels.index(text) + 1

    return Form(read, lambda period: labels[period - 1])
