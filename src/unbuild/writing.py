"""Saves problems and results, in the format that the file's extension names."""

from collections.abc import Iterable
from pathlib import Path

from unbuild.api import shop_of
from unbuild.files import json_text
from unbuild.files.disk import AnyPath, check_writable, replacing, write_bytes
from unbuild.problem.faults import refusal
from unbuild.problem.model import Problem
from unbuild.problem.results import Evaluation
from unbuild.problem.rules import refuse_broken_fixed_lots
from unbuild.solvers.methods import SEED, Milp, checked

RESULT_FORMATS = (".json",)
MILP_FORMATS = (".mps", ".lp")
PROBLEM_FORMATS = (".json",)


def check_target(path: Path, formats: tuple[str, ...], inputs: Iterable[Path] = ()) -> None:
    """Finds what would stop a file from being written, before the work that fills it."""
    if path.suffix.lower() not in formats:
        raise refusal("", f"the extension picks the format, and must be {' or '.join(formats)}", str(path))
    check_writable(path, inputs)


def write(item: Problem | Evaluation, path: AnyPath) -> None:
    """Saves a problem or a result, whole or not at all."""
    target = Path(path)
    check_target(target, PROBLEM_FORMATS if isinstance(item, Problem) else RESULT_FORMATS)
    write_bytes(target, (json_text.dumps(item.to_dict()) + "\n").encode())


def write_milp(problem: Problem, path: AnyPath, *, samples: int | None = None, seed: int = 0) -> None:
    """Saves the model that the `milp` method solves with the same `samples` and `seed`, as MPS or LP."""
    target, shop, settings = Path(path), shop_of(problem), Milp(samples=samples)
    seed = checked({"seed": seed}, SEED)["seed"]
    check_target(target, MILP_FORMATS)
    refuse_broken_fixed_lots(shop)
    from unbuild.solvers.milp.model import export

    with replacing(target) as temporary:
        export(shop, settings.samples, seed, temporary)
