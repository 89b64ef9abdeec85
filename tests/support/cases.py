"""The reference problems and their answers."""

import json
from pathlib import Path

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests/data/cases"
ANSWERS = json.loads((CASES / "answers.json").read_text())
LOOPS = [name for name in ANSWERS if name.startswith(("flow-", "lost-"))]
SOLVED = [name for name, answer in ANSWERS.items() if "optimum" in answer and name not in LOOPS]
PAPER = CASES / "paper-example.json"
PAPER_OPTIMUM = 4752.43725


def case_data(name):
    return json.loads((CASES / f"{name}.json").read_text())
