"""Write this period's work orders and purchase orders, for an ERP to import."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from unbuild.answers.releases import release
from unbuild.cli import inputs, outputs
from unbuild.files.release_layouts import FILLED, LAYOUTS, references_in, release_files
from unbuild.report.console import console
from unbuild.report.weekly import show_summary
from unbuild.writing import write_files


def add(parser: ArgumentParser) -> None:
    inputs.add_result(parser)
    parser.add_argument("--for", dest="system", choices=LAYOUTS, default="plain", help="the layout (default plain)")
    parser.add_argument("-o", "--output", type=Path, metavar="FOLDER", help="a new folder for the files")
    text = "exports or earlier releases; orders whose reference stands in them are left out"
    parser.add_argument("--released", nargs="+", type=Path, default=[], metavar="FILE", help=text)
    text = f"the {', '.join(FILLED)} where the plan has none; {{item}} stands for each order's item"
    parser.add_argument("--fill", action="append", default=[], type=inputs.pair, metavar="WHAT=NAME", help=text)
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the table")
    # A fault at "for" is told as one of --for only if the arguments have that name.
    parser.set_defaults(**{"for": None})


def run(args: Namespace) -> int:
    found = release(inputs.saved_result(args)[0], released=references_in(args.released) if args.released else ())
    files, warnings = release_files(found, args.system, dict(args.fill))
    found.warnings.extend(warnings)
    if args.output:
        write_files(files, args.output)
    outputs.print_json(found.to_dict()) if args.json else show_summary(console(), found)
    outputs.warn(found.warnings)
    if args.output:
        outputs.note(f"Saved {', '.join(files) or 'no file'} in {args.output}", "dim")
    return 0
