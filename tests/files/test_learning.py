"""Recovery from teardowns, and how sales are counted, which the flat law shows. The records are invented."""

from datetime import date, timedelta

import pytest

import unbuild
from tests.support.tables import folder
from unbuild import TableOptions

START = date(2027, 2, 8)
YIELDS = "product,part,quantity,recovery\ncore,00123,1,\ncore,Écrou,2,\n"


@pytest.fixture
def read(tmp_path):
    def reader(options=None, **tables):
        path = folder(tmp_path / "p", **{"yields": YIELDS, "demand": "part,1\n"} | tables)
        return unbuild.read(path, TableOptions(**{"learn": "flat"} | (options or {}) if "sales" in tables else {}))

    return reader


def teardowns(*lots):
    return "Core,Component,Inspected,Good\n" + "".join(f"core,00123,{pieces},{good}\n" for pieces, good in lots)


def sales(by_days_ago, part="00123"):
    return "Item,Invoice Date,Qty Sold\n" + "".join(
        f"{part},{START - timedelta(days)},{quantity}\n" for days, quantity in by_days_ago.items()
    )


def weekly(*quantities):
    return sales({7 * n: quantity for n, quantity in enumerate(quantities, 1) if quantity})


def test_lots_are_pooled_and_what_is_left_out_is_counted(read):
    problem = read(teardowns=teardowns((20, 15), (60, 49), (0, 0), (5, "")) + "old,00123,5,5\ncore,nut,5,5\n")
    assert problem.products[0].recovery == {"00123": 0.8}
    assert problem.warnings == (
        'Left out 4 teardowns rows: 1 (no pieces), 1 (no usable count), 1 ("old" is not a product), '
        '1 ("core" does not yield "nut").',
    )


@pytest.mark.parametrize(
    ("lots", "words"),
    [
        ([(10, 9)], 'Few pieces were inspected for "00123" of "core" (10)'),
        ([(40, 38), (40, 12), (40, 39), (40, 15)], 'far more than a binomial would for "00123" of "core" (22.9 times)'),
    ],
)
def test_doubtful_teardowns(read, lots, words):
    (warning,) = read(teardowns=teardowns(*lots)).warnings
    assert words in warning


def test_what_is_given_wins_and_says_so(read):
    problem = read(
        yields=YIELDS.replace("1,\n", "1,0.5\n"),
        teardowns=teardowns((100, 90)),
        forecast="part,law,mean\n00123,poisson,1\n",
        sales=weekly(*[5] * 12),
    )
    assert (problem.products[0].recovery, problem.parts[0].uncertain_demand["mean"]) == ({"00123": 0.5}, 1)
    assert ["is used in place of" in warning for warning in problem.warnings] == [True, True]


def test_steady_sales_are_poisson(read):
    problem = read(sales=weekly(4, 6, 5, 3, 7, 5, 2, 8, 5, 5, 4, 6))
    assert (problem.parts[0].uncertain_demand, problem.warnings) == ({"law": "poisson", "mean": 5}, ())


def test_weeks_without_sales_are_zeros_and_lumps_are_negative_binomial(read):
    law = read(sales=weekly(12, 0, 0, 0, 12, 0, 0, 12, 0, 0, 0, 12)).parts[0].uncertain_demand
    assert law == {"law": "negative_binomial", "mean": 4, "sd": pytest.approx((384 / 11) ** 0.5)}


def test_part_weeks_at_either_end_are_left_out(read):
    problem = read(sales=sales(dict.fromkeys(range(4, 25), 1)))
    assert problem.parts[0].uncertain_demand == {"law": "poisson", "mean": 7}
    assert "7 (outside the whole periods from 2027-01-18 to 2027-01-31)" in problem.warnings[0]
    assert '"00123" (14 in 2 periods)' in problem.warnings[1]


def test_a_week_is_whole_without_its_weekend(read):
    problem = read(sales=sales({days: 2 for days in range(1, 85) if (START - timedelta(days)).weekday() < 5}))
    assert (problem.parts[0].uncertain_demand["mean"], problem.warnings) == (10, ())


def test_the_export_date_adds_the_quiet_weeks_at_the_end(read):
    text = sales({21: 6, 28: 6})
    assert read(sales=text).parts[0].uncertain_demand["mean"] == 6
    assert read({"as_of": START}, sales=text).parts[0].uncertain_demand["mean"] == 3


@pytest.mark.parametrize(
    "text",
    [
        "part,OCT26,NOV26,DEC26,Total\n00123,4,,5,9\n",
        "part,date,quantity\n00123,2026-10-31,4\nÉcrou,2026-11-30,1\n00123,2026-12-31,5\n",
        "part,month,quantity\n00123,2026-10,4\n00123,2026-12,5\n",
    ],
)
def test_monthly_totals_are_whole_months(read, text):
    problem = read(periods="period\n2027-02-01\n2027-03-01\n", sales=text)
    assert problem.parts[0].uncertain_demand == {"law": "poisson", "mean": 3}


def test_with_working_days_as_periods_weekends_are_no_zeros(read):
    days = [days for days in range(-13, 15) if (START - timedelta(days)).weekday() < 5]
    periods = "period\n" + "".join(f"{START - timedelta(n)}\n" for n in days if n <= 0)
    problem = read(periods=periods, sales=sales({n: 3 for n in days if n > 0}))
    assert problem.parts[0].uncertain_demand == {"law": "poisson", "mean": 3}


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"sales": weekly(5, 5) + "nut,2027-02-01,1\n00123,2027-02-01,-1\n00123,,1\n"}, "1 (a return), 1 (no date)"),
        ({"sales": weekly(5, 5) + "00123,2017-01-30,1\n"}, "Nothing was sold for 3,646 days after 2017-01-30"),
        ({"sales": sales({38: 5, 69: 5, 99: 5})}, "look like totals of longer periods"),
        ({"sales": weekly(5, 5), "demand": "part,1\n00123,2\n"}, 'on top of the demand and orders given for "00123"'),
    ],
)
def test_doubtful_sales(read, tables, words):
    assert words in " ".join(read(**tables).warnings)


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"teardowns": teardowns((5, 6))}, "D2.*must not be more than the 5 pieces"),
        ({"teardowns": teardowns(("", 6))}, "C2.*must hold a number"),
        (
            {"teardowns": teardowns((5, 4)), "yields": YIELDS.replace("1,\n", "0.8,\n")},
            'teardowns.csv: cell B2.*the yield of "00123" must be whole',
        ),
        ({"sales": weekly(5), "periods": "period\n1\n"}, "sales.csv: needs periods with dates"),
        ({"sales": sales({-1: 5})}, "covers no whole period before 2027-02-08"),
        ({"sales": "part,date,quantity\n00123,DEC26,5\n"}, "B2.*is a whole month, but the periods are shorter"),
        ({"sales": "part,date,quantity\n00123,soon,5\n"}, "B2.*must be a date"),
    ],
)
def test_faults(read, tables, words):
    with pytest.raises(unbuild.InputError, match=words):
        read(**tables)


def test_check_says_what_was_chosen_and_from_how_much(cli, tmp_path):
    folder(tmp_path / "p", yields=YIELDS, teardowns=teardowns((20, 15), (60, 49)), sales=weekly(4, 6, 5))
    lines = [" ".join(line.split()) for line in cli("check", "p").out.splitlines()]
    assert "core 00123 80.0 % 70.0 % to 87.3 % 2 80" in lines
    assert "Forecast of 3 periods from 2027-02-08" in lines
    assert "00123 plain negative binomial 3 15 15 7 to 25 - - -" in lines
