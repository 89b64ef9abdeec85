"""Estimate lead-time distributions from an order history."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict
from pathlib import Path

from unbuild.cli import inputs, outputs
from unbuild.files.cells.text import cell_for
from unbuild.files.reading import estimate_lead_times
from unbuild.problem.fields import FORMAT
from unbuild.report.console import console
from unbuild.report.input_summary import show_history
from unbuild.writing import TABLE_FORMATS, write_table


def add(parser: ArgumentParser) -> None:
    parser.epilog = "Lead times are in weeks unless --period says otherwise. -o saves them as a lead_times table."
    parser.add_argument("history", type=Path, metavar="HISTORY", help="a table with product, start and end")
    outputs.add_outputs(parser, TABLE_FORMATS)
    inputs.add_table_options(parser)


def run(args: Namespace) -> int:
    history, unit = (
        estimate_lead_times(args.history, inputs.options_of(args)),
        inputs.saved_options(args, args.history, "history").period or "week",
    )
    outputs.check_outputs(args, inputs.files_of(args, args.history))
    products = {
        name: asdict(found) | {"lead_time": {str(k): p for k, p in found.lead_time.items()}}
        for name, found in history.products.items()
    }
    data = {"format": FORMAT, "period": unit, **vars(history), "products": products, "as_of": history.as_of.isoformat()}
    rows = [
        {"product": cell_for(name), "lead_time": lead, "probability": chance}
        for name, found in history.products.items()
        for lead, chance in found.lead_time.items()
    ]
    if args.json:
        outputs.print_json(data)
    else:
        show_history(console(), history, unit)
    outputs.warn(history.warnings)
    return outputs.save(args.output, lambda path: write_table(path, "lead_times", rows, data))
