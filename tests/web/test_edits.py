"""Each cell of the problem's grids, and what its text means."""

import pytest

import unbuild
from unbuild.web.edits import Editable

CASES = {
    "cost-1-0": ("0,5", lambda p: p.parts[1].holding_cost, 0.5),
    "cost-1-1": ("1 250", lambda p: p.parts[1].backlog_cost, 1250),
    "cost-2-0": ("1.2500", lambda p: p.parts[2].holding_cost, 1.25),
    "part-3-3": ("", lambda p: p.parts[3].demand[:3], (4, 0, 5)),
    "part-0-1": ("0.95 %", lambda p: p.parts[0].service_target, 0.0095),
    "shop-0-0": ("95", lambda p: p.service_target, 0.95),
    "product-0-1": ("1: 30 %; 3: 70 %", lambda p: p.products[0].lead_time, {1: 0.3, 3: 0.7}),
    "product-1-1": ("2", lambda p: p.products[1].lead_time, {2: 1}),
    "yield-0-0": ("2", lambda p: p.products[0].yields["Armature"], 2),
    "yield-0-1": ("", lambda p: p.products[0].recovery, {}),
    "input-0-0": ("2", lambda p: p.products[0].inputs, {"Core": 2}),
    "order-0-0": ("", lambda p: [one.id for one in p.orders], ["SO-7316"]),
    "centre-0-2": ("10", lambda p: p.capacity[:3], (40, 10, 40)),
    "centre-0-0": ("55", lambda p: p.capacity, 55),
}


@pytest.fixture
def shop():
    return Editable(unbuild.example("rebuilder"))


@pytest.mark.parametrize("cell", CASES)
def test_a_text_sets_its_value_and_the_old_text_takes_the_edit_back(shop, cell):
    text, value_in, expected = CASES[cell]
    edits = shop.typed({}, {cell: text})
    assert value_in(shop.edited(edits)) == expected and cell in shop.changed_cells(edits)
    name, row, column = cell.split("-")
    assert shop.typed(edits, {cell: shop.grids({})[name].text(shop.data({}), int(row), int(column))}) == {}


@pytest.mark.parametrize(
    ("cell", "text", "why"),
    [
        *(("cost-1-0", text, "could be 1.25 or 1250") for text in ("1.250", "1,250")),
        *(("shop-0-0", text, "is in per cent") for text in ("0.95", "1")),
        ("product-0-1", "1: 30; 2: 60", "add up to 90 %"),
        ("order-0-1", "May", "one of the periods"),
        ("centre-0-2", "", "in all periods or in none"),
        ("cost-1-0", "-1", "With this edit"),
        ("cost-1-0", "5 %", "not a percentage"),
    ],
)
def test_what_is_unclear_is_refused(shop, cell, text, why):
    with pytest.raises(unbuild.InputError, match=why):
        shop.edited(shop.typed({}, {cell: text}))


@pytest.mark.parametrize("name", ["paper", "engines", "yard", "rebuilder"])
def test_every_cell_reads_back_what_it_shows(name):
    shop = Editable(unbuild.example(name))
    for grid in shop.grids({}).values():
        for r in range(len(grid.rows)):
            for c, column in enumerate(grid.columns):
                if (text := grid.text(shop.data({}), r, c)) not in ("", "varies"):
                    assert column.form.show(column.form.read(text)) == text


def test_each_cell_of_a_pasted_row_builds_on_those_before_it(shop):
    row = {f"centre-0-{c}": text for c, text in enumerate(["99", "40", "40", "7"])}
    for edits in ({}, shop.typed({}, {"overtime-0-0": "", "overtime-0-1": "", "centre-0-0": ""})):
        assert shop.edited(shop.typed(edits, row)).capacity[:4] == (40, 40, 7, 99)


def test_a_lost_sale_cost_and_a_backlog_cost_replace_each_other(shop):
    part = shop.edited(edits := shop.typed({}, {"cost-6-2": "60"})).parts[6]
    assert (part.backlog_cost, part.lost_sale_cost) == (None, 60) and shop.typed(edits, {"cost-6-1": "45"}) == {}
