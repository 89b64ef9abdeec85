"""Say why each of this period's decisions is as it is, what changing it would cost, and what would save an order."""

from argparse import ArgumentParser, Namespace

from unbuild.answers.explaining import explain
from unbuild.cli import inputs, outputs
from unbuild.cli.live import ticking
from unbuild.report.weekly import show_summary


def add(parser: ArgumentParser) -> None:
    inputs.add_result(parser)
    outputs.add_outputs(parser)


def run(args: Namespace) -> int:
    result, files = inputs.saved_result(args)
    outputs.check_outputs(args, files)
    with ticking("trying each change"):
        found = explain(result)
    return outputs.deliver(args, found, show_summary, found.warnings)
