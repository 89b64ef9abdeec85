"""The labels of the periods that come after the last."""

import calendar
import itertools
import re
from collections import Counter
from collections.abc import Sequence
from datetime import date

from unbuild.problem.calendar import Calendar, dates_of
from unbuild.problem.rhythms import later_days, usual_step

_COUNTED = re.compile(r"(\D*)(\d{1,5})")
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_WITH_YEAR = (
    re.compile(rf"\D*{_YEAR}(?:\D+|(?=\d\d))(?P<number>\d\d?)\D*"),
    re.compile(rf"\D*(?P<number>\d\d?)\D+{_YEAR}\D*"),
)
_NAMED_MONTH = re.compile(r"(?P<before>\d{4}\W*)?(?P<name>[A-Za-z]+)(?P<after>\W*(?:\d\d){0,2})")
_SPELLINGS = [
    [case(name) for name in names[1:]]
    for names in (list(calendar.month_abbr), list(calendar.month_name))
    for case in (str.title, str.upper, str.lower)
]
_WEEKS = 52
_YEARS_TO_SEE = 12
"""Among so many years, one has the fewest weekdays that a year can have."""
_A_YEAR = {"q": 4, "quarter": 4, "h": 2, "m": 12, "month": 12}


class Unclear(Exception):
    """The labels do not show what comes next. The text says why, and what would."""


def counts_on(labels: Sequence[str]) -> bool:
    """Whether the labels are numbers that go up by one from past 1, as those of a rolled problem do."""
    first = int(labels[0]) if labels[0].isascii() and labels[0].isdecimal() and len(labels[0]) < 4 else 0
    return first > 1 and list(labels) == [str(first + t) for t in range(len(labels))]


def following(labels: Sequence[str], count: int) -> list[str] | None:
    """So many more dates, numbers, weeks, months or quarters. None where the labels do not show what comes next."""
    try:
        return next_labels(labels, count)
    except Unclear:
        return None


def periods_in_a_year(labels: Sequence[str]) -> int | None:
    """As in the shortest year to come: 52 weeks, 260 weekdays, 365 days. None where the labels do not show it."""
    for count in (60, 800, 5000) if re.search(_YEAR, labels[0]) else ():
        years = Counter(
            re.findall(_YEAR, label)[0] for label in following(labels, count) or () if re.search(_YEAR, label)
        )
        if len(whole := list(years.values())[1:-1]) >= _YEARS_TO_SEE:
            return min(whole)
    if (dates := dates_of(labels)) and len(dates) > 1:
        return max(round(365.25 / Calendar.of(dates).days), 1)
    months = [found["name"] for label in labels if (found := _NAMED_MONTH.fullmatch(label))]
    if len(months) == len(labels) > 1 and (names := next((n for n in _SPELLINGS if set(months) <= set(n)), None)):
        return 12 // ((names.index(months[1]) - names.index(months[0])) % 12 or 12)
    return _a_year(labels[-1]) if _COUNTED.fullmatch(labels[-1]) else None


def next_labels(labels: Sequence[str], count: int) -> list[str]:
    """The same, but raises `Unclear`."""
    kinds = _dates, _in_years, _months, _numbers
    found = next(filter(None, (kind(labels, count) for kind in kinds)), [])
    if len(found) < count:
        raise Unclear("give the periods dates")
    if len({*labels, *found}) < len(labels) + count:
        raise Unclear("a label would come twice; add the years")
    return found


def _dates(labels: Sequence[str], count: int) -> list[str]:
    dates = dates_of(labels)
    if dates is None:
        return []
    if len(dates) < 2:
        raise Unclear("one date does not show how long a period is; add a period")
    if (days := later_days(dates)) is None:
        raise Unclear("the dates are not evenly spaced, in days or in months; space them evenly")
    possible = itertools.takewhile(date(date.max.year, 1, 1).toordinal().__gt__, days)
    return [date.fromordinal(day).isoformat() for day in itertools.islice(possible, count)]


def _onward(places: list[int], count: int) -> list[int]:
    if (step := usual_step(places)) is None:
        raise Unclear("the periods are not evenly spaced; give them dates")
    return [places[-1] + k * step for k in range(1, count + 1)]


def _a_year(label: str) -> int | None:
    """How many periods a year has, if the label's word says so."""
    word = "".join(filter(str.isalpha, label)).lower()
    return _WEEKS if "w" in word else _A_YEAR.get(word)


def _in_years(labels: Sequence[str], count: int) -> list[str]:
    """Such as 2026-W53, 202653, 2026-12, 12/2026 and Q4 2026."""
    each = ([one for label in labels if (one := form.fullmatch(label))] for form in _WITH_YEAR)
    found = next((found for found in each if len(found) == len(labels)), None)
    if found is None:
        return []
    pairs = [(int(one["year"]), int(one["number"])) for one in found]
    numbers = [number for _, number in pairs]
    length = _a_year(labels[-1]) or _year_shown(labels[-1], numbers)
    if min(numbers) < 1 or max(numbers) > (_WEEKS + 1 if length == _WEEKS else length or 13):
        return []
    if length == _WEEKS:
        later = _weeks(pairs, count)
    else:
        size = length or 13
        places = _onward([size * year + number - 1 for year, number in pairs], count)
        later = [(place // size, place % size + 1) for place in places]
        if length is None and later[-1] > (pairs[-1][0], 12):
            raise Unclear("nothing says how many periods a year has; write them as 2027-W12 or 2027-12")
    is_short = any(len(one["number"]) == 1 for one in found) or length in (2, 4)
    width = 1 if is_short and not found[-1]["number"].startswith("0") else 2
    return [_filled(found[-1], year=str(year), number=f"{number:0{width}}") for year, number in later]


def _year_shown(label: str, numbers: list[int]) -> int | None:
    """Without a word for the period: weeks run past 13, a new year shows the length, and 2026-12 is a month."""
    if max(numbers) > 13:
        return _WEEKS
    if 13 not in numbers and re.fullmatch(r"\d+[-/.]\d+", label):
        return 12
    return next((a for a, b in itertools.pairwise(numbers) if b == 1 and a >= 12), None)


def _weeks(pairs: list[tuple[int, int]], count: int) -> list[tuple[int, int]]:
    try:
        mondays = [date.fromisocalendar(year, week, 1).toordinal() for year, week in pairs]
        return [date.fromordinal(day * 7 + 1).isocalendar()[:2] for day in _onward([d // 7 for d in mondays], count)]
    except ValueError:
        raise Unclear("these are not the weeks of the ISO calendar; give the periods dates") from None


def _filled(found: re.Match[str], **texts: str) -> str:
    """The label that was matched, with other texts for these groups."""
    label = found.string
    for group in sorted(texts, key=found.start, reverse=True):
        label = label[: found.start(group)] + texts[group] + label[found.end(group) :]
    return label


def _months(labels: Sequence[str], count: int) -> list[str]:
    """Such as Feb, February 2027 and Feb-27."""
    found = [one for label in labels if (one := _NAMED_MONTH.fullmatch(label))]
    names = next((names for names in _SPELLINGS if all(one["name"] in names for one in found)), None)
    if names is None or len(found) < len(labels):
        return []
    months, years = [names.index(one["name"]) for one in found], [re.sub(r"\D", "", label) for label in labels]
    digits = len(years[-1])
    if {len(year) for year in years} != {digits} or digits > 4 or (digits == 2 and len(set(months)) == 1):
        raise Unclear("these may be days without a year; give the periods dates, such as 2027-01-04")
    if digits:
        places = [12 * int(year) + month for year, month in zip(years, months, strict=True)]
    else:
        places = list(itertools.accumulate(months, lambda place, month: place + (month - place) % 12))
    if digits == 2 and not {1, 3} & {usual_step(places)}:
        raise Unclear("these may be days without a year; give the periods dates, such as 2027-01-04")
    return [
        re.sub(r"\d+", f"{place // 12 % 10**digits:0{digits}}", _filled(found[-1], name=names[place % 12]))
        for place in _onward(places, count)
    ]


def _numbers(labels: Sequence[str], count: int) -> list[str]:
    found = [_COUNTED.fullmatch(label) for label in labels[-2:]]
    if not (found[0] and found[-1]) or found[0][1] != found[-1][1]:
        return []
    (prefix, digits), last = found[-1].groups(), int(found[-1][2])
    if len(found) > 1 and last not in (1, int(found[0][2]) + 1):
        return []
    if any(prefix.strip(" -./") in names for names in _SPELLINGS):
        return []
    # Four digits may be a year and a week, as 2652 is.
    is_short_year = len(digits) == 4 and last >= 2100
    length, number = (_WEEKS, last % 100) if is_short_year else (_a_year(prefix), last)
    is_from_one = length != _WEEKS and last == len(labels)
    if length and not is_from_one and number <= length + (length == _WEEKS) and number + count > length:
        raise Unclear("a new year may begin; add the years in full")
    return [f"{prefix}{last + k:0{len(digits)}}" for k in range(1, count + 1)]
