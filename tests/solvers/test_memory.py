import json
import subprocess
import sys

import numpy as np
import pytest

import unbuild
from unbuild.solvers.branch_and_cut.search import BranchAndCut
from unbuild.solvers.solve import OUT_OF_MEMORY


def test_a_search_that_runs_out_of_memory_keeps_its_plan(paper, monkeypatch):
    def fail(_search):
        raise MemoryError

    monkeypatch.setattr(BranchAndCut, "start", fail)
    result = unbuild.solve(paper)
    assert result.expected_cost < unbuild.evaluate(paper, [0] * 7).expected_cost
    assert (result.status, OUT_OF_MEMORY in result.warnings) == ("finished", True)


def many_products(count, orders):
    rng = np.random.default_rng(0)
    lead_time = {str(lead): 0.1 for lead in range(10)}
    return {
        "format": 1,
        "periods": 12,
        "products": [
            {
                "name": f"p{p}",
                "yields": {f"a{p}": 1, f"a{(p + 1) % count}": 2},
                "lead_time": lead_time,
                "setup_cost": 90,
            }
            for p in range(count)
        ],
        "parts": [{"name": f"a{p}", "holding_cost": 1, "backlog_cost": 9, "demand": 20 + orders} for p in range(count)],
        "open_orders": [
            {"product": "p0", "quantity": int(quantity), "started": -int(quantity) % 3 - 2}
            for quantity in rng.integers(1, 12, orders)
        ],
    }


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on address space")
@pytest.mark.parametrize(("products", "orders"), [(50, 0), (2, 100_000)])
def test_large_problems_fit_in_four_gigabytes_of_address_space(products, orders, tmp_path):
    (tmp_path / "shop.json").write_text(json.dumps(many_products(products, orders)))
    command = f"ulimit -v 4000000; exec {sys.executable} -m unbuild solve shop.json --time-limit 4 -o plan.json"
    done = subprocess.run(["bash", "-c", command], cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    result = json.loads((tmp_path / "plan.json").read_text())
    assert result["lower_bound"] <= result["expected_cost"]
    assert OUT_OF_MEMORY not in result["warnings"]
