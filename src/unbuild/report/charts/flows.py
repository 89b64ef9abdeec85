"""How cores flow to parts and to rebuilt units: a layered graph of a plan's totals."""

import textwrap
from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from unbuild.problem import decision_rows
from unbuild.problem.processes import BUY, inputs_of
from unbuild.problem.results import Evaluation
from unbuild.report.charts.axes import LITERAL, short
from unbuild.report.palette import BLUE, GREY, INK, ORANGE

MOST_PROCESSES, MOST_IN_A_COLUMN = 16, 18
LETTERS_ACROSS = 118
_BOXES = {"part": ("#FFFFFF", GREY), "work": ("#DCECF6", BLUE), "buy": ("#FBE3D1", ORANGE)}


class Node(NamedTuple):
    kind: str
    name: str


class Flows:
    """Of the largest processes. A link carries the pieces that are expected over all periods, the look-ahead too."""

    def __init__(self, result: Evaluation) -> None:
        self.links, self.notes = defaultdict[tuple[Node, Node], float](float), dict[Node, str]()
        parts = {part.name for part in result.problem.parts}
        rows = zip(decision_rows.decisions(result), result.problem.products, strict=False)
        used = sorted(((row, one) for row, one in rows if any(row.amounts)), key=lambda pair: -sum(pair[0].amounts))
        used.sort(key=lambda pair: pair[1].kind == BUY)
        self.left_out = max(len(used) - MOST_PROCESSES, 0)
        for row, product in used[:MOST_PROCESSES]:
            node, total = Node("buy" if product.kind == BUY else "work", row.heading), sum(row.amounts)
            self.notes[node] = f"{total:,}" if row.heading != row.name else f"{row.action} {total:,}"
            for part, amount in inputs_of(vars(product), parts).items():
                self.links[Node("part", part), node] += total * amount
            for part, amount in product.yields.items():
                self.links[node, Node("part", part)] += total * amount * product.recovery.get(part, 1)
        shown = {node for link in self.links for node in link}
        for name, amounts in result.purchases.items():
            if any(amounts) and (Node("part", name) in shown or not used):
                self.links[Node("buy", "Bought new"), Node("part", name)] += sum(amounts)
        for node in (node for link in self.links for node in link if node.kind == "part"):
            wanted, scrapped = result.parts[node.name].demand.sum(), sum(result.scrapped.get(node.name, ()))
            each = [f"{wanted:,.0f} wanted"] * bool(wanted) + [f"{scrapped:,} scrapped"] * bool(scrapped)
            self.notes[node] = ", ".join(each)
        self.columns = self._ordered([self._folded(column) for column in self._layers()])

    def _layers(self) -> list[list[Node]]:
        """Each node stands after all that feed it, and just before the first that it feeds."""
        depth = {node: 0 for link in self.links for node in link}
        for _ in range(2 * MOST_PROCESSES):
            for a, b in self.links:
                depth[b] = min(max(depth[b], depth[a] + 1), 2 * MOST_PROCESSES)
        for node in sorted({a for a, _ in self.links}, key=lambda node: (-depth[node], node)):
            depth[node] = min(depth[b] for a, b in self.links if a == node) - 1
        return [[node for node in depth if depth[node] == n] for n in sorted(set(depth.values()))]

    def _folded(self, column: list[Node]) -> list[Node]:
        """The smallest parts of a long column become one node."""
        size = {node: sum(pieces for link, pieces in self.links.items() if node in link) for node in column}
        parts = sorted((node for node in column if node.kind == "part"), key=lambda node: -size[node])
        rest = set(parts[max(MOST_IN_A_COLUMN - 1 - len(column) + len(parts), 0) :])
        if len(rest) < 2:
            return column
        others, links = Node("part", f"{len(rest):,} other parts" + " " * len(self.notes)), self.links
        self.notes[others], self.links = "", defaultdict(float)
        for (a, b), pieces in links.items():
            self.links[others if a in rest else a, others if b in rest else b] += pieces
        return [*(node for node in column if node not in rest), others]

    def _ordered(self, columns: list[list[Node]]) -> list[list[Node]]:
        """Each node moves to the mean height of its neighbours, which leaves few crossings."""
        for column in [*columns[1:], *columns[::-1]] * 3:
            at = _heights(columns)
            column.sort(key=lambda node: fmean(at[a if b == node else b] for a, b in self.links if node in (a, b)))
        return columns

    @property
    def height(self) -> float:
        """In inches."""
        return 0.3 + 0.46 * max(map(len, self.columns), default=0)


def _heights(columns: list[list[Node]]) -> dict[Node, float]:
    return {node: (n + 0.5) / len(column) for column in columns for n, node in enumerate(column)}


def flows(found: Flows, ax: Axes) -> None:
    y, x = _heights(found.columns), {node: n for n, column in enumerate(found.columns) for node in column}
    most, letters = max(*found.links.values(), 1), min(max(LETTERS_ACROSS // len(found.columns), 8), 34)
    for (a, b), pieces in found.links.items():
        middle = (x[a] + x[b]) / 2
        points = [(x[a], y[a]), (middle, y[a]), (middle, y[b]), (x[b], y[b])]
        curve, width = Path(points, [Path.MOVETO, *[Path.CURVE4] * 3]), 0.5 + 9 * pieces / most
        colour = _BOXES[b.kind if a.kind == "part" else a.kind][1]
        ax.add_patch(PathPatch(curve, fill=False, edgecolor=colour, linewidth=width, alpha=0.35))
    for node, column in x.items():
        name = textwrap.wrap(short(node.name.rstrip(), int(1.7 * letters)), letters, max_lines=2, placeholder="…")
        text = "\n".join(filter(None, [*name, found.notes.get(node)]))
        box = dict(zip(("facecolor", "edgecolor"), _BOXES[node.kind], strict=True), boxstyle="round,pad=0.25")
        ax.text(column, y[node], text, ha="center", va="center", size=7.5, color=INK, bbox=box, **LITERAL)
    ax.set(xlim=(-0.5, len(found.columns) - 0.5), ylim=(1, 0))
    ax.set_axis_off()
