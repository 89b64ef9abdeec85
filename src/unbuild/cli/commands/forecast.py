"""Forecast demand and returns from past sales, with a band and a backtest."""

from argparse import ArgumentParser, Namespace
from functools import partial

from unbuild.cli import inputs, outputs
from unbuild.files.forecasting import forecast
from unbuild.report.console import console
from unbuild.report.forecasts import lines, show_forecast
from unbuild.writing import WHAT_IF_FORMATS, quickest_first, write_forecast


def add(parser: ArgumentParser) -> None:
    parser.epilog = (
        "PROBLEM may also be a table of sales alone. As .csv or .xlsx, -o saves a forecast table, which can be edited "
        "and given back."
    )
    inputs.add_problem(parser)
    text = "show this part period by period, and draw it; may be given more than once"
    parser.add_argument("--part", action="append", default=[], metavar="NAME", help=text)
    outputs.add_outputs(parser, WHAT_IF_FORMATS)


def run(args: Namespace) -> int:
    outputs.check_outputs(args, inputs.files_of(args, args.problem))
    found = forecast([args.problem, *args.more], inputs.options_of(args))
    lines(found, args.part)
    if args.json:
        outputs.print_json(found.to_dict())
    else:
        show_forecast(console(), found, args.part)
    outputs.warn(found.warnings)
    return outputs.save(quickest_first(args.output), partial(write_forecast, found, names=args.part))
