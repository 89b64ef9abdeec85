"""The order of work: quick plans find the prices, and exact solves then prove them or correct them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from unbuild.costing.evaluation import evaluation
from unbuild.costing.figures import Figures
from unbuild.costing.model import CostModel
from unbuild.problem.arrays import Floats
from unbuild.problem.faults import quoted, some
from unbuild.problem.notices import Notice, without
from unbuild.problem.results import NO_GAP
from unbuild.problem.rules import violations
from unbuild.problem.shop import Shop
from unbuild.problem.targets import Levels
from unbuild.run import gap_between
from unbuild.solvers.attempt import Attempt, Solver
from unbuild.solvers.feasible import first_plan
from unbuild.solvers.holding import Held
from unbuild.solvers.portfolio import quick_plan
from unbuild.solvers.targets import reach
from unbuild.solvers.targets.prices import guided, price_range
from unbuild.solvers.targets.steps import NEARLY, Lateness, Steps

QUICK_ROUNDS, MOST_QUICK_ROUNDS, STALE_ROUNDS = 12, 40, 2
FREEING_PROOFS, TIGHTENING_PROOFS, MOST_PROOFS = 2, 5, 25
"""In all: while some price is needlessly high; while all are; and while a target is missed."""
QUICK_SHARE, ROUGH_SHARE, PROOF_SHARE = 0.5, 0.15, 0.85
ROUGH_GAP, FEW_LOTS = 0.02, 16
LOWERING_ROUNDS, FIRST_CUT, LEAST_CUT = 16, 0.5, 0.03
"""A cut is in the logarithm of a price."""
BLENDS, NEAR_TIE = 5, 10


class Known(NamedTuple):
    """A plan that was found at some prices. Its cost at any others follows from its figures."""

    levels: Floats
    lots: Floats
    late: Lateness
    base: float
    """Its cost without backlog and safety stock."""
    backlog: Floats
    under_safety: Floats

    def cost_in(self, shop: Shop) -> float:
        owed = np.vdot(shop.backlog_cost, self.backlog) + np.vdot(shop.safety_cost, self.under_safety)
        return self.base + float(owed)


class TargetSearch:
    def __init__(self, solver: Solver, shop: Shop, start: Floats | None, fixed: Floats | None, levels: Levels) -> None:
        """`levels` are the prices that came with the plan to `start` from."""
        self.solver, self.run, self.shop, self.start, self.fixed = solver, solver.run, shop, start, fixed
        self.parts = parts = list(shop.targets)
        wanted = shop.demand[parts, : shop.horizon].sum(axis=1)
        self.wanted = np.where(wanted > 0, wanted, np.inf)
        self.known, self.proofs = list[Known](), list[Attempt]()
        self.cost = CostModel(shop.priced(dict.fromkeys(parts, 1.0)))
        """For figures alone. At a price of 0, it would not work out what is under the safety stock."""
        held = Held(shop, fixed)
        table, idle = held.shop.decisions, held.outer(np.nan_to_num(held.shop.decisions.fixed))
        is_open = np.isnan(table.fixed) & (table.max_lot > 0) & (table.supplied >= 1)
        if_idle = self._figures(idle)
        self.too_early, least_wait = (
            reach.unavoidably_late(shop, parts, each, is_open) / self.wanted for each in (if_idle.late, if_idle.backlog)
        )
        allowed = 1 - np.array([shop.targets[i] for i in parts])
        self.steps = Steps(price_range(shop, self.too_early), allowed, Lateness(self.too_early, least_wait))
        self.steps.start_from(np.array([levels.get(i, np.nan) for i in parts]))
        is_lawful = start is not None and not violations(shop, start)
        self.in_hand = self._costed(start) if start is not None and is_lawful else None
        """The plan to start from, if it obeys the rules. The answer serves no worse."""
        self._has_prices = bool(levels)
        self.reserve: list[Known] = []
        """Plans made regardless of cost, for when no other meets the targets."""
        self.is_contested = False
        """Whether the parts are known to compete for what money cannot buy."""
        self.can_prove = True
        """Until a rough solve runs out of time."""

    def _figures(self, lots: Floats) -> Figures:
        return Figures(self.cost, self.shop.layout.point(lots), in_full=False)

    def _priced(self, levels: Floats) -> Shop:
        """A price is multiplied, so it never reaches 0. At its least, it stands for its floor."""
        prices = np.where(levels > self.steps.least, levels, 0)
        return self.shop.priced(dict(zip(self.parts, prices.tolist(), strict=True)))

    def _costed(self, lots: Floats) -> Known:
        found = self._figures(lots)
        late = (each[self.parts, : self.shop.horizon].sum(axis=1) / self.wanted for each in (found.late, found.backlog))
        base = float(self.shop.sure_costs(lots).sum()) + found.costs[0]
        return Known(self.steps.levels, lots, Lateness(*late), base, found.backlog, found.under_safety)

    def _learn(self, lots: Floats) -> Known:
        plan = next((plan for plan in self.known if np.array_equal(plan.lots, lots)), None) or self._costed(lots)
        self.known.append(plan._replace(levels=self.steps.levels))
        return self.known[-1]

    def _best_in(self, shop: Shop, meeting: bool = False) -> Known | None:
        plans = (plan for plan in self.known if not meeting or self.steps.meets(plan.late))
        return min(plans, key=lambda plan: plan.cost_in(shop), default=None)

    def _quickly(self) -> Known:
        shop = self._priced(self.steps.levels)
        held, near = Held(guided(shop), self.fixed), self._best_in(shop)
        task = replace(self.solver, seed=self.solver.seed + len(self.known)).task(held.shop)
        start = near.lots if near else self.start
        first = first_plan(task, None if start is None else held.inner(start))[0]
        plan = self._learn(held.outer(quick_plan(task, first, near is not None and len(shop.products) == 1)))
        self.run.cost, self.run.bound = plan.cost_in(shop), None
        return plan

    def _roughly(self) -> Known:
        """A quick search may overlook what a higher price could buy."""
        if not self.can_prove:
            return self._quickly()
        shop = self._priced(self.steps.levels)
        near, solver = self._best_in(shop), replace(self.solver, gap=max(self.solver.gap, ROUGH_GAP))
        with self.run.share(ROUGH_SHARE):
            found = solver.attempt(shop, near.lots if near else None, self.fixed)
            self.can_prove = self.run.status is None
        return self._learn(found.lots)

    def _nearest(self) -> Known:
        """The cheapest plan that meets the targets, or else that comes nearest."""
        plans = sorted(self.known, key=lambda plan: plan.levels.sum())
        return plans[self.steps.nearest([plan.late for plan in plans], [plan.cost_in(self.shop) for plan in plans])]

    @property
    def has_met(self) -> bool:
        return any(self.steps.meets(plan.late) for plan in self.known)

    @property
    def has_many_lots(self) -> bool:
        """With one product or few lots, a proof costs little more than a quick plan, and says more."""
        return len(self.shop.products) > 1 and len(self.shop.products) * self.shop.periods > FEW_LOTS

    def ends_loose(self) -> bool:
        """Whether the answer is proven and meets every target as it was asked, each with room to spare."""
        plan, proof = self._best_pair()
        is_met = self._is_proven(plan, proof) and not self.steps.misses_as_asked(plan.late).any()
        return is_met and bool(plan.late.share.any()) and not self.steps.tight(plan.late, self.steps.most).any()

    def find_prices(self) -> None:
        steps, distinct = self.steps, list[int]()
        for _ in range(MOST_QUICK_ROUNDS):
            over = steps.rounds + 1 - QUICK_ROUNDS
            plan = self._roughly() if steps.is_stuck else self._quickly()
            distinct.append(len({id(other.lots) for other in self.known}))
            is_stale = (
                min(steps.rounds, len(distinct) - 1) > STALE_ROUNDS and distinct[-1] == distinct[-1 - STALE_ROUNDS]
            )
            is_settled = (steps.tight(plan.late, plan.levels) | (plan.levels <= steps.least)).all()
            if self.run.is_over or (steps.meets(plan.late) and is_settled):
                break
            if (over >= 0 or is_stale) and self.has_met:
                break
            if self.is_contested and (is_stale or over >= QUICK_ROUNDS):
                steps.give_way(self._nearest().late, is_sure=False)
                break
            pressed = steps.pressed(plan.late)
            if pressed.any() and not self.has_met and (over >= 0 or (pressed == steps.misses(plan.late)).all()):
                self._review(plan)
            steps.step(plan.late, only_up=0.02 * max(steps.rounds + 1 - QUICK_ROUNDS, 0))
        steps.levels = np.minimum(self._nearest().levels, steps.ceiling)

    def _review(self, plan: Known) -> None:
        """Asks what money can buy, when a price is at its ceiling.

        If service is only taken from one part and given to another, prices would outbid each other without end. So
        the ceilings stay, and the targets at them give way to this plan.
        """
        steps = self.steps
        steps.levels = plan.levels
        pressed = steps.pressed(plan.late)
        if not self.is_contested:
            steps.levels = steps.regardless_of_cost(plan.levels)
            self._roughly()
            lavish, steps.levels = self.known.pop(), plan.levels
            if self.run.is_over:
                return
            is_harmed = steps.misses(lavish.late) & (lavish.late.share > plan.late.share + NEARLY)
            is_halved = steps.shortfall(lavish.late) <= steps.shortfall(plan.late) / 2
            if is_halved or (self.can_prove and not is_harmed.any()):
                self.reserve.append(lavish)
                steps.give_way(lavish.late, self.can_prove, pressed)
                steps.ceiling = np.where(pressed, steps.most, steps.ceiling)
                return
        self.is_contested = True
        steps.give_way(plan.late, is_sure=False, among=pressed)

    def lower_prices(self) -> None:
        """From prices that meet the targets, lowers all that it can. A part that suffers takes shorter steps.

        Products fall short at different prices, so moving all prices as one would stop at the first.
        """
        steps, cuts = self.steps, np.full(len(self.parts), FIRST_CUT)
        good = self._best_in(self._priced(steps.levels), meeting=True)
        for _ in range(LOWERING_ROUNDS):
            enough = steps.levels
            if good is None or self.run.is_over or not ((cuts > LEAST_CUT) & (enough > steps.least)).any():
                return
            steps.lower(np.where(cuts > LEAST_CUT, cuts, 0))
            plan = self._quickly()
            if steps.meets(plan.late):
                good = plan
                continue
            lowered = steps.levels < enough
            suspects = lowered & steps.misses(plan.late), lowered & (plan.late.share > good.late.share), lowered
            to_blame = next((parts for parts in suspects if parts.any()), lowered)
            cuts, steps.levels = cuts / np.where(to_blame, 3, 1), enough

    def recall_the_start(self) -> None:
        """Goes back to the plan in hand and its prices, if the quick plans serve worse."""
        steps, plan = self.steps, self.in_hand
        if plan is None:
            return
        if steps.serves_worse(self._nearest().late, plan.late):
            steps.hold_to(plan.late)
            steps.levels = plan.levels if self._has_prices else steps.levels
        self.known.append(plan._replace(levels=plan.levels if self._has_prices else steps.levels))

    def prove(self) -> None:
        """Raises prices until the proven plan meets the targets; then, while that is loose, lowers them again.

        The known plans show where one that misses would become the cheaper. A solve just above those prices either
        proves that no lower ones will do, or finds another plan.
        """
        steps, enough, low, most = self.steps, None, self.steps.least, TIGHTENING_PROOFS
        for n in range(MOST_PROOFS):
            levels, shop = steps.levels, self._priced(steps.levels)
            near = self._best_in(shop)
            with self.run.share(PROOF_SHARE):
                found = self.solver.attempt(shop, near.lots if near else None, self.fixed)
                is_cut_short = self.run.status is not None
            self.proofs.append(found)
            own, meeting = self._learn(found.lots), self._best_in(shop, meeting=True)
            if is_cut_short:
                self._mend(own)
                return
            if meeting is not None and self._is_proven(meeting, found):
                if not steps.tight(meeting.late, levels).any():
                    meeting = self._blended(meeting, found)
                enough, tight = levels, steps.tight(meeting.late, levels)
                is_loose = ~tight & (levels > steps.least)
                if not is_loose.any() or (tight.any() and n >= FREEING_PROOFS):
                    return
                if tight.any():
                    low, most = np.where(tight, levels, steps.least), FREEING_PROOFS + 1
            else:
                low = levels
            if enough is None:
                if (steps.pressed(own.late) == steps.misses(own.late)).all() and not steps.meets(own.late):
                    self._review(own)
                steps.step(own.late, only_up=0.04 * 1.7**n)
                continue
            steps.levels = steps.lowest(np.minimum(low, enough), enough, self._is_enough)
            if n + 1 >= most or np.allclose(steps.levels, enough, rtol=1e-4):
                return

    def _is_proven(self, plan: Known, proof: Attempt) -> bool:
        return self._gap(plan, proof) <= max(self.solver.gap, NO_GAP)

    def _blended(self, meeting: Known, proof: Attempt) -> Known:
        """Where a plan that misses costs about the same, so may those between the two. One is only just good enough."""
        missing = (plan for plan in self.known if not self.steps.meets(plan.late))
        rival = min(missing, key=lambda plan: plan.cost_in(proof.shop), default=None)
        if rival is None or self._gap(rival, proof) > NEAR_TIE * max(self.solver.gap, 1e-4):
            return meeting
        step, best, low, high = self.shop.decisions.multiple[:, None], meeting, 0.0, 1.0
        for _ in range(BLENDS):
            share = (low + high) / 2
            totals = np.rint(np.cumsum(meeting.lots + share * (rival.lots - meeting.lots), axis=1) / step) * step
            lots = np.diff(totals, axis=1, prepend=0)
            plan = None if violations(self.shop, lots) else self._learn(lots)
            if plan is not None and self.steps.meets(plan.late):
                low, best = share, plan if self._is_proven(plan, proof) else best
            else:
                high = share
            if self.steps.tight(best.late, self.steps.levels).any():
                break
        return best

    def _is_enough(self, levels: Floats) -> bool:
        """A tie will do, as the plans between the two that tie are then as cheap."""
        shop = self._priced(levels)
        best, meeting = self._best_in(shop), self._best_in(shop, meeting=True)
        return (
            best is not None
            and meeting is not None
            and gap_between(meeting.cost_in(shop), best.cost_in(shop)) <= NO_GAP / 10
        )

    def _mend(self, plan: Known) -> None:
        """With no time for another proof, a plan near the last that meets the targets is better than an old one."""
        for n in range(QUICK_ROUNDS):
            if self.steps.meets(plan.late) or self.run.is_over:
                return
            self.steps.step(plan.late, only_up=0.05 * (n + 1))
            plan = self._quickly()

    def _gap(self, plan: Known, proof: Attempt) -> float:
        return np.inf if proof.bound is None else gap_between(plan.cost_in(proof.shop), proof.bound)

    def _best_pair(self) -> tuple[Known, Attempt]:
        """Of the plans that meet the targets and are proven, the cheapest; or else the one that comes nearest."""
        enough = max(self.solver.gap, NO_GAP)
        self.known += [] if self.has_met else self.reserve
        self.reserve = []
        plans = [plan for plan in self.known if self.steps.meets(plan.late)] or [self._nearest()]
        if (start := self.in_hand) is not None:
            plans = [plan for plan in plans if not self.steps.serves_worse(plan.late, start.late)] or [start]
        pairs = ((plan, proof) for plan in plans for proof in self.proofs[::-1])
        return min(pairs, key=lambda pair: (max(self._gap(*pair), enough), pair[0].cost_in(self.shop)))

    def answer(self) -> Attempt:
        plan, proof = self._best_pair()
        if not np.array_equal(plan.lots, proof.lots):
            proof = proof._replace(lots=plan.lots, found=evaluation(CostModel(proof.shop), plan.lots))
        self._explain(proof)
        return proof._replace(details=proof.details | {"price_rounds": len(self.known), "proofs": len(self.proofs)})

    def _explain(self, chosen: Attempt) -> None:
        found, missed = chosen.found, []
        found.warnings[:] = without(found.warnings, "start_breaks_rule")
        for n, i in enumerate(self.parts):
            name = self.shop.parts[i]
            if not (target := found.targets[name]).is_met:
                cause = "the search ended before it was met"
                if self.steps.is_out_of_reach[n] or (
                    self.steps.is_given_up[n] and self.is_contested and self.can_prove
                ):
                    early = float(self.too_early[n])
                    cause = reach.cause_of_miss(Held(self.shop, self.fixed).shop, i, chosen.lots, early, target.reached)
                    cause += " (not proven)" * bool(self.steps.is_given_up[n])
                found.targets[name] = replace(target, cause=cause)
                reached = np.floor(1000 * target.reached) / 10
                missed.append(f"{quoted(name)} reaches {reached:.1f} % of its {100 * target.target:.6g} %, as {cause}")
        if missed:
            found.warnings.insert(
                0, Notice("target_missed", f"Not every service target is met: {some(missed, 3, '. ')}.")
            )


def _searched(solver: Solver, shop: Shop, start: Floats | None, fixed: Floats | None, levels: Levels) -> TargetSearch:
    search = TargetSearch(solver, shop, start, fixed, levels)
    with solver.run.share(QUICK_SHARE):
        search.find_prices()
        if search.has_many_lots:
            search.lower_prices()
    if not search.has_met:
        # A plan that meets the targets is worth more than the proof of one that does not.
        with solver.run.share(QUICK_SHARE):
            search.find_prices()
    search.recall_the_start()
    search.prove()
    return search


def meet_targets(solver: Solver, shop: Shop, start: Floats | None, fixed: Floats | None, levels: Levels) -> Attempt:
    """Where service jumps, the path that prices take decides where they end. So a loose end gets a second path."""
    search = _searched(solver, shop, start, fixed, levels)
    if search.has_many_lots and search.ends_loose() and not solver.run.is_over:
        with solver.run.share(PROOF_SHARE):
            second = _searched(replace(solver, seed=solver.seed + 1), shop, start, fixed, levels)
        search.known += second.known
        search.proofs += second.proofs
    return search.answer()
