"""Show what is understood of a problem, and every fault, without solving it."""

from argparse import ArgumentParser, Namespace

from unbuild.cli import inputs, outputs
from unbuild.files.reading import assembly_at
from unbuild.files.sheets.sources import is_tables
from unbuild.problem.lot_ranges import open_lots
from unbuild.problem.rules import refuse_broken_fixed_lots
from unbuild.problem.shop import Shop
from unbuild.problem.warnings import problem_warnings
from unbuild.report.console import console, say
from unbuild.report.input_summary import show_problem, show_tables
from unbuild.report.input_yard import show_learnt, show_yard


def add(parser: ArgumentParser) -> None:
    inputs.add_problem(parser)


def run(args: Namespace) -> int:
    out, assembly = console(), None
    if is_tables(args.problem):
        assembly = assembly_at(args.problem, inputs.options_of(args))
        try:
            problem = assembly.problem()
        finally:
            show_tables(out, assembly.book)
    else:
        problem = inputs.problem_of(args)
    shop = Shop(problem)
    show_problem(out, problem, shop)
    show_yard(out, problem, shop)
    if assembly is not None:
        show_learnt(out, assembly)
    out.print()
    outputs.warn(problem_warnings(shop))
    refuse_broken_fixed_lots(shop)
    if any(any(product.fixed_lots or ()) and product.name in shop.parts for product in problem.products):
        from unbuild.solvers.first_plan import refuse_unfed_lots

        refuse_unfed_lots(shop)
    if shop.trades and open_lots(shop).any():
        from unbuild.solvers.open_lots import refuse_endless_profit

        refuse_endless_profit(shop)
    say(out, "No faults.", "bold")
    return 0
