import pytest

import unbuild
from tests.support.random_loops import mixed_fields, small_loop

TABLES = {
    "periods": "period\n2027-07-05\n2027-07-12\n2027-07-19\n2027-07-26",
    "line": "capacity,overtime_cost\n40,9",
    "products": "Product,Core,Lead time,Setup cost\nFull,CORE,1,90\nStrip,CORE,0,15\nUNIT,,1,60",
    "parts": """Part,Holding cost,Backlog cost,No backlog,Customers wait,Price,Successor,Initial stock
CORE,0.3,,yes,,,,60
ARM,0.5,90,,,,,20
OLD,0.4,,,no,35,NEW,5
NEW,0.4,,x,,,,30
KIT,0.1,,yes,,,,30
UNIT,2,45,,yes,140,,10""",
    "yields": "product,part,quantity\nFull,ARM,1\nFull,OLD,1\nStrip,OLD,1",
    "demand": "part,date,quantity\nUNIT,2027-07-20,25\nOLD,2027-07-13,12",
    "assembly_bills": "Assembly,Component,Qty\nUNIT,ARM,1\nUNIT,KIT,2",
    "suppliers": """Part,Supplier,Price,Lead time (days),Least order,Multiple,Cost of an order,Last buy
KIT,Carbon,4,7,50,25,30,
KIT,Carbon,3.5,,200,,,
NEW,Coils,24,14,,,,2027-07-14""",
}


@pytest.fixture
def read(tmp_path):
    def read(**changes):
        for name, text in (TABLES | changes).items():
            (tmp_path / f"{name}.csv").write_text(text + "\n")
        return unbuild.read(tmp_path)

    return read


def products(problem):
    return {product.pop("name"): product for product in problem.to_dict()["products"]}


def test_routes_bills_successors_and_suppliers_become_processes(read):
    problem = read()
    found, kit = products(problem), {"kind": "buy", "supplier": "Carbon", "yields": {"KIT": 1}, "lead_time": {"1": 1}}
    assert found["Full"]["inputs"] == found["Strip"]["inputs"] == {"CORE": 1}
    assert [found["UNIT"][key] for key in ("kind", "inputs", "yields")] == ["make", {"ARM": 1, "KIT": 2}, {"UNIT": 1}]
    assert found["NEW as OLD"] == {"kind": "use as", "inputs": {"NEW": 1}, "yields": {"OLD": 1}, "lead_time": {"0": 1}}
    assert found["KIT from Carbon"] == kit | {"unit_cost": 4, "min_lot": 50, "lot_multiple": 25, "setup_cost": 30}
    assert found["KIT from Carbon, 200+"] == found["KIT from Carbon"] | {"unit_cost": 3.5, "min_lot": 200}
    assert [bool(most) for most in found["NEW from Coils"]["max_lot"]] == [True, True, False, False]
    assert (problem.parts[2].lost_sale_cost, problem.parts[3].no_backlog) == (35, True)
    assert not any("ignored" in warning for warning in problem.warnings)


def test_outputs_speak_of_building_using_and_buying_and_read_back(read, cli, tmp_path):
    read(demand="part,date,quantity\nUNIT,2027-07-13,25\nUNIT,2027-07-20,25\nOLD,2027-07-05,12")
    (tmp_path / "out").mkdir()
    done = cli("solve", ".", *(f"-oout/plan.{kind}" for kind in ("csv", "xlsx", "json", "html")))
    now = " ".join(done.out.split())
    assert "build 15 × UNIT" in now
    assert "× NEW as OLD, buy 50 × KIT from Carbon." in now
    assert "Carbon" not in done.out.split("Lots to start")[1].split("Parts to buy")[0]
    saved = unbuild.read_result(tmp_path / "out/plan.json")
    assert saved.profit == pytest.approx(saved.revenue - saved.expected_cost + saved.costs.lost_sales)
    for kind in ("csv", "xlsx"):
        assert cli("evaluate", ".", f"out/plan.{kind}", "--json").json()["plan"] == saved.plan
    assert "Expected profit" in (tmp_path / "out/plan.html").read_text()
    assert "until 2027-07-12" in " ".join(cli("check", ".").out.split())


def test_a_bill_that_changes_is_two_processes_that_roll_on(read):
    bills = "product,part,quantity,valid_from,valid_to\nUNIT,ARM,1,,\nUNIT,OLD,1,,2027-07-18\nUNIT,NEW,1,2027-07-19,"
    problem = read(assembly_bills=bills)
    for found, old_periods in ((products(problem), 2), (products(unbuild.roll(unbuild.solve(problem))), 1)):
        old, new = found["UNIT"], found["UNIT from 2027-07-19"]
        assert (old["inputs"], new["inputs"]) == ({"ARM": 1, "OLD": 1}, {"ARM": 1, "NEW": 1})
        assert (
            list(map(bool, old["max_lot"]))
            == [not most for most in new["max_lot"]]
            == [t < old_periods for t in range(4)]
        )


def test_closures_close_whole_weeks_and_cut_the_others(read):
    centres = {
        "work_centres": "work_centre,capacity,overtime_cost\nWash,10,5",
        "uses": "product,work_centre,time_per_unit\nFull,Wash,1",
    }
    problem = read(closures="From,To,Work centre\n2027-07-12,2027-07-20,\n2027-07-26,2027-07-30,Wash", **centres)
    assert (problem.closed, problem.capacity) == ((False, True, False, False), (40, 40, 24, 40))
    assert (problem.work_centres[0].capacity, problem.work_centres[0].max_overtime[3]) == ((10, 10, 6, 0), 0)


def test_a_suppliers_lateness_is_learnt(read):
    rows = ["Carbon,2027-03-01,2027-03-02"] * 2 + [
        "Carbon,2027-04-01,2027-04-08",
        "Carbon,2027-06-20,",
        "Carbon,2027-08-01,",
    ]
    problem = read(supplier_history="\n".join(["Supplier,Promised,Received", *rows]))
    assert products(problem)["KIT from Carbon, 200+"]["lead_time"] == {"1": 0.5, "2": 0.25, "3": 0.25}


def test_returns_are_learnt_like_sales(read):
    rows = [f"CORE,2027-06-{day:02},6" for day in (7, 14, 21, 28)] + ["CORE,2027-07-04,0"]
    problem = read(returns="\n".join(["part,date,quantity", *rows]))
    assert problem.parts[0].uncertain_receipts["mean"] == 6


def test_sheets_and_columns_of_those_names_that_mean_something_else_are_ignored(read):
    more = {"products": "Product,Kind,Core,Lead time\nFull,Diesel,Yes,1\nStrip,Petrol,No,0\nUNIT,,,1"}
    problem = read(suppliers="Name,Town\nCarbon,Leeds", **more)
    assert all(word in " ".join(problem.warnings) for word in ('"Kind"', '"Core"', '"suppliers"'))


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"suppliers": "Part,Supplier,Prize,Lead time\nKIT,Carbon,4,1"}, 'no column "unit_cost"'),
        ({"suppliers": "Part,Supplier,Price,Lead time\nKIT,Carbon,4,"}, "cell D2"),
        ({"suppliers": "Part,Supplier,Price,Lead time\nKITS,Carbon,4,1"}, 'did you mean "KIT"'),
        ({"assembly_bills": "product,part,quantity\nUNIT,ARM,1\nFull,UNIT,1"}, "processes form a cycle"),
        ({"closures": "from,to\n2027-07-12,2027-07-05"}, "before the closure begins"),
        ({"parts": TABLES["parts"].replace("no,35", "no,")}, "needs a lost_sale_cost or a price"),
        ({"parts": TABLES["parts"].replace("35,NEW", "35,NEW.")}, 'did you mean "NEW"'),
        ({"parts": TABLES["parts"].replace(",x,", ",maybe,")}, "must be yes or no"),
    ],
)
def test_faults_name_their_cells(read, changes, said):
    with pytest.raises(unbuild.InputError) as refused:
        read(**changes)
    assert said in str(refused.value)


@pytest.mark.parametrize("seed", range(30))
def test_any_loop_survives_the_trip_to_tables(seed, tmp_path):
    data, _ = small_loop(seed, mixed_fields(seed))
    data["parts"][-1]["price"], data["products"][0]["supplier"] = list(range(data["periods"])), "=1+1"
    problem, path = unbuild.Problem.from_dict(data), tmp_path / ("problem" if seed % 3 else "problem.xlsx")
    unbuild.write(problem, path)
    assert unbuild.read(path) == problem
