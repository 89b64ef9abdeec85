"""Writes tangents of the cost terms as cuts."""

from unbuild.costing.jit import int64, kernel
from unbuild.costing.term_kernels import Terms
from unbuild.problem.arrays import Floats
from unbuild.solvers.lp.row_kernels import Table, close_row, put


@kernel
def add_tangents(
    table: Table, terms: Terms, chunk: int, point: Floats, costs: Floats, slopes: Floats, least: float, steepest: float
) -> float:
    """Adds each tangent at `point` that lifts a cost column by over `least`. Returns the sum of all lifts.

    The cost columns come last, each for `chunk` terms. A tangent steeper than `steepest` is mixed with the
    column's lower bound, which keeps it valid and the program well scaled.
    """
    count, lifts = (len(costs) + chunk - 1) // chunk, 0.0
    for m in range(count):
        column, start, stop = len(table.cost) - count + m, m * chunk, min((m + 1) * chunk, len(costs))
        cost = there = steep = 0.0
        for k in range(start, stop):
            cost += costs[k]
        for e in range(terms.entry_start[start], terms.entry_start[stop]):
            j = terms.entries[e].column
            if j != terms.layout.one:
                there += slopes[e] * (table.value[j] - point[j])
                steep = max(steep, abs(slopes[e]))
        lift = (cost + there - table.value[column]) * table.cost[column]
        lifts += max(lift, 0.0)
        if lift > least:
            mix = min(1.0, steepest / steep)
            rhs = mix * cost + (1 - mix) * table.lower[column]
            for e in range(terms.entry_start[start], terms.entry_start[stop]):
                j = int64(terms.entries[e].column)
                if j != terms.layout.one:
                    put(table, j, -mix * slopes[e])
                    rhs -= mix * slopes[e] * point[j]
            put(table, column, 1.0)
            close_row(table, rhs)
    return lifts
