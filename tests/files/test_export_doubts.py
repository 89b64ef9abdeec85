"""Exports that would look surer than they are, or be misread in silence."""

import pytest

import unbuild
from tests.support.exports import SHOP, reader, write

STRICT = {"strict": True}
SUPPLIERS = {
    "suppliers": "part,supplier,price,lead_time\ngear,Acme,3,1\ngear,Steady,4,2\n",
    "lead_times": SHOP["lead_times"] + "gear from Acme,2,0.6\ngear from Acme,4,0.4\n",
}
ORDERS = "PO,Vendor,Order Date,Item,Qty,Due Date\n"


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path)


def is_doubted(problem):
    return any("taken as certain" in text for text in problem.warnings)


def test_an_order_with_a_supplier_whose_lead_time_varies_is_an_open_lot(read):
    rows = "P1,ACME,2027-02-16,gear,7,2027-03-02\n,,,gear,2,2027-03-02\nP2,Steady,2027-02-23,gear,5,2027-03-09\n"
    problem = read(STRICT, receipts=ORDERS + rows, **SUPPLIERS)
    assert problem.open_orders == tuple(unbuild.OpenOrder("gear from Acme", quantity=n, started=-1) for n in (7, 2))
    assert problem.parts[1].receipts == (0, 5, 0, 0) and not is_doubted(problem)


@pytest.mark.parametrize(
    ("cells", "quantity"),
    [("Acme,", 7), (",2027-02-23", 7), ("V17,2027-02-23", 7), ("Acme,2026-11-02", 7), ("Acme,2027-02-23", 7.5)],
)
def test_one_that_cannot_be_such_a_lot_is_certain_with_a_warning(read, cells, quantity):
    problem = read(receipts=f"{ORDERS}P1,{cells},gear,{quantity},2027-03-09\n", **SUPPLIERS)
    assert problem.parts[1].receipts == (0, quantity, 0, 0) and not problem.open_orders and is_doubted(problem)


def test_without_suppliers_an_order_is_a_receipt(read):
    problem = read(receipts=ORDERS + "P1,Acme,2027-02-23,gear,7,2027-03-09\n")
    assert problem.parts[1].receipts == (0, 7, 0, 0) and not problem.open_orders and not is_doubted(problem)


@pytest.mark.parametrize("table", ["yields", "inputs"])
@pytest.mark.parametrize(
    "bill",
    [
        "product,part,quantity\nP,shaft,1\nP,gear,4\nP,shaft,1\nP,gear,4\n",
        "product,part,quantity\nP,shaft,1\nP,gear,3\nP,Gear,5\n",
        "Pos,product,part,quantity\n1,P,shaft,1\n2,P,gear,4\n3,P,shaft,1\n4,P,gear,4\n",
    ],
)
def test_a_bill_that_is_listed_twice_is_asked_about(read, table, bill):
    tables = {table: bill.replace("P,", "gearbox,")}
    if table == "inputs":
        tables |= {"parts": SHOP["parts"] + "case,1,9\n", "yields": "product,part,quantity\ngearbox,case,1\n"}
        tables |= {"demand": "part,date,quantity\ncase,2027-03-15,2\n"}
    with pytest.raises(unbuild.InputError, match="part again in row"):
        read(STRICT, **tables)
    allowed = read(STRICT | {"ignore": [f"{table}.repeated rows", f"{table}.Pos"]}, **tables)
    assert getattr(allowed.products[0], table)["gear"] == 8


def test_a_part_at_two_positions_adds_up(read):
    problem = read(yields="Pos,product,part,quantity\n10,gearbox,gear,1\n20,gearbox,shaft,1\n30,gearbox,gear,3\n")
    assert problem.products[0].yields["gear"] == 4 and not any("again" in text for text in problem.warnings)


def test_a_mapping_does_not_let_a_repeated_export_through(cli, tmp_path):
    shop = write(tmp_path / "shop", periods="period\n2027-03-01\n2027-03-08\n2027-03-15\n2027-03-22\n")
    assert cli("map", shop).status == cli("check", shop).status == 0
    (shop / "yields.csv").write_text(SHOP["yields"] * 2)
    assert "part again in row" in cli("check", shop).err


def with_texts(title, repeated):
    texts = [f"kind {a}{b}" for a in "abcdef" for b in "abcdef"] + ["on loan"] * repeated
    return f"part,date,quantity,{title}\n" + "".join(f"gear,2027-03-08,1,{text}\n" for text in texts)


@pytest.mark.parametrize("title", ["Disposition", "Line Type"])
def test_a_word_that_repeats_among_many_is_asked_about(read, title):
    with pytest.raises(unbuild.InputError, match=f'"{title}" \\("on loan", '):
        read(STRICT, demand=with_texts(title, 8))


@pytest.mark.parametrize(("title", "repeated"), [("Disposition", 2), ("Description", 8), ("Customer", 8), ("Town", 8)])
def test_names_and_descriptions_are_not(read, title, repeated):
    assert read(STRICT, demand=with_texts(title, repeated)).parts[1].demand[1] == 36 + repeated
