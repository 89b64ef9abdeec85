"""Writes cuts: tangents of the cost terms, and arrival inequalities."""

from unbuild.costing.jit import int64, kernel
from unbuild.costing.term_kernels import Terms
from unbuild.problem.shop import Floats, Ints
from unbuild.solvers.lp.row_kernels import CELLS, COST, LOWER, ROWS, VALUE, Table, close_row, put

KINK, HOLDING, WEIGHT, SHARE = range(4)
MEAN, LOTS, BACKLOG, TAKEN = range(4)


@kernel
def add_tangents(
    table: Table,
    terms: Terms,
    chunk: int,
    point: Floats,
    costs: Floats,
    slopes: Floats,
    least: float,
    steepest: float,
) -> float:
    """Adds each tangent at `point` that lifts a cost column by over `least`. Returns the sum of all lifts.

    The cost columns come last, each for `chunk` terms. A tangent steeper than `steepest` is mixed with the
    column's lower bound, which keeps it valid and the program well scaled.
    """
    columns, one = table.columns, len(point) - 1
    count = (len(costs) + chunk - 1) // chunk
    lifts = 0.0
    for m in range(count):
        column, stop = columns.shape[1] - count + m, min((m + 1) * chunk, len(costs))
        cost = there = steep = 0.0
        for k in range(m * chunk, stop):
            cost += costs[k]
        for e in range(terms.first[0, m * chunk], terms.first[0, stop]):
            j = terms.entries[e].column
            if j != one:
                there += slopes[e] * (columns[VALUE, j] - point[j])
                steep = max(steep, abs(slopes[e]))
        lift = (cost + there - columns[VALUE, column]) * columns[COST, column]
        lifts += max(lift, 0.0)
        if lift > least:
            mix = min(1.0, steepest / steep)
            rhs = mix * cost + (1 - mix) * columns[LOWER, column]
            for e in range(terms.first[0, m * chunk], terms.first[0, stop]):
                j = int64(terms.entries[e].column)
                if j != one:
                    put(table, j, -mix * slopes[e])
                    rhs -= mix * slopes[e] * point[j]
            put(table, column, 1.0)
            close_row(table, rhs)
    return lifts


@kernel
def add_arrival_cuts(
    table: Table,
    terms: Terms,
    chances: Floats,
    lots: int,
    term: int,
    parts: Floats,
    least: float,
    w: Floats,
    chosen: Ints,
) -> None:
    """Adds one group's arrival inequalities that are broken by over `least`; docs/method.md derives them.

    The group's terms start at `term`. `parts` is by figure, part and period, in the group's units: WEIGHT
    is holding plus backlog cost, and SHARE the part of it that the inequality uses. `w` and `chosen` are room.
    """
    columns, members, periods = table.columns, parts.shape[1], parts.shape[2]
    setup, theta = 2 * lots + 1, columns.shape[1] - terms.first.shape[1] + 1 + term
    for t in range(periods):
        mean = arrived = 0.0
        for e in range(terms.first[0, term + t], terms.first[0, term + t + 1]):
            j = int64(terms.entries[e].column)
            mean += chances[e] * terms.entries[e].weight * columns[VALUE, j]
            if j == 2 * lots:
                arrived += chances[e] * terms.entries[e].weight
            for s in range(j if j < lots else j - lots - j % periods, (j % lots + 1) * (j < 2 * lots)):
                arrived += chances[e] * columns[VALUE, setup + s]
        w[MEAN, t], w[LOTS, t], w[BACKLOG, t] = mean, arrived, columns[VALUE, theta + t]
        for i in range(members):
            w[BACKLOG, t] -= parts[HOLDING, i, t] * (mean - parts[KINK, i, t])
    for k in range(periods):
        if table.size[CELLS] + columns.shape[1] > len(table.cells) or table.size[ROWS] == len(table.rows):
            return
        before, stop = w[LOTS, k - 1] if k else 0.0, k
        while stop < periods and w[LOTS, stop] - before < 1:
            demand = 0.0
            for i in range(members):
                covered = max(parts[KINK, i, stop - 1], 0.0) if stop else 0.0
                demand += parts[SHARE, i, stop] * (max(parts[KINK, i, stop], 0.0) - covered)
            w[TAKEN, stop] = demand * (1 - w[LOTS, stop] + before) > w[BACKLOG, stop]
            stop += 1
        if k:
            w[TAKEN, k - 1] = 1.0
        # A part joins where its inequality says more than its mean position does.
        broken = 0.0
        for i in range(members):
            gain = max(parts[KINK, i, k - 1], 0.0) - w[MEAN, k - 1] if k else 0.0
            for t in range(max(k - 1, 0), stop):
                short = max(parts[KINK, i, t] - w[MEAN, t], 0.0)
                demand = max(parts[KINK, i, t], 0.0) - (max(parts[KINK, i, t - 1], 0.0) if t else 0.0)
                gain += w[TAKEN, t] * ((t >= k) * demand * (1 - w[LOTS, t] + before) - short)
                broken += w[TAKEN, t] * (parts[WEIGHT, i, t] * short - (i == 0) * w[BACKLOG, t])
            chosen[i] = gain > 0
            broken += max(gain, 0.0) * parts[SHARE, i, 0]
        if broken <= least:
            continue
        rhs = all_demand = 0.0
        for t in range(stop - 1, max(k - 2, -1), -1):
            if w[TAKEN, t]:
                on_mean = demand = 0.0
                for i in range(members):
                    share, kink = parts[SHARE, i, t] * chosen[i], parts[KINK, i, t]
                    linear = (parts[WEIGHT, i, t] - share) * (kink > w[MEAN, t]) - parts[HOLDING, i, t]
                    on_mean += linear + share * (t < k)
                    rhs += linear * kink + share * max(kink, 0.0) * (t < k)
                    demand += share * (t >= k) * (max(kink, 0.0) - (max(parts[KINK, i, t - 1], 0.0) if t else 0.0))
                rhs += demand
                all_demand += demand
                on_lots = demand if t >= k else -all_demand
                put(table, theta + t, 1.0)
                for e in range(terms.first[0, term + t], terms.first[0, term + t + 1]):
                    j, weight = int64(terms.entries[e].column), terms.entries[e].weight
                    put(table, j, chances[e] * weight * (on_mean + on_lots * (j == 2 * lots)))
                    for s in range(j if j < lots else j - lots - j % periods, (j % lots + 1) * (j < 2 * lots)):
                        put(table, setup + s, chances[e] * on_lots)
        close_row(table, rhs)
