"""Make a random problem like those in Tables 8 and 9 of the paper."""

import re
from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.analysis.generator import generate
from unbuild.cli import outputs
from unbuild.problem.faults import quoted, refusal
from unbuild.writing import write


def add(parser: ArgumentParser) -> None:
    parser.add_argument("size", metavar="SIZE", help="parts x periods, such as 40x30")
    parser.add_argument("--seed", type=int, default=0, help="default 0")
    text = "the range of the uniform lead time (default: the paper's for that horizon)"
    parser.add_argument("--lead-times", type=int, nargs=2, metavar=("SHORTEST", "LONGEST"), help=text)
    parser.add_argument("--draw-limits", action="store_true", help="draw the two limits from that range")
    parser.add_argument("--volume", type=int, default=1, metavar="N", help="multiply demand, capacity and setup cost")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: JSON on standard output")


def run(args: Namespace) -> int:
    size = re.fullmatch(r"([0-9]{1,9})[xX×]([0-9]{1,9})", args.size)
    if size is None:
        raise refusal("SIZE", f"must be parts x periods, such as 40x30, but is {quoted(args.size)}")
    settings = {name: getattr(args, name) for name in ("seed", "lead_times", "draw_limits", "volume")}
    problem = generate(int(size[1]), int(size[2]), **settings)
    if args.output is None:
        outputs.print_json(problem.to_dict())
    else:
        write(problem, args.output)
        outputs.note(f"Saved {args.output}", "dim")
    return 0
