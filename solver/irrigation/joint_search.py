"""Choosing where stands go together with their levels, valves and the pipes between them.

Dynamic programming up the tree. At each step a table gives the least cost of everything below,
for each flowing head (columns) and each level at rest (rows). In a semi-closed system a row is
the shut-off level of the stand above; in an open one it is the least crest that the pipe above
asks of the stand below. Either way a higher row never costs less, and a higher column never more.

Columns are measured from the grade line of the largest pipe, which thus stays in its column; a
smaller pipe moves by a fraction, and the table is interpolated. Limits are rounded to the safe
side. Only the stands are kept: the exact sizing that follows takes back what rounding gave away.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..network.tree import greatest_up, heads_down
from ..network.tree_sizing import TreeProblem, lower_hulls
from ..progress import SILENT, Progress
from .cost_table import CostTable, Grid
from .costs import lift_cost_per_m, stand_cost, valve_cost
from .hardware import FloatValve, float_valves_for
from .procedure import place_by_procedure
from .site import MARGIN_M, Placement, Site, Stand
from .sizing import size_pipes

STAND_STEP_M = 20.0
_STAND_STEP_FALL_M = 0.15
# A small network can afford a finer grid, and one stand more or less matters more to it.
_CELLS_FOR_A_NETWORK = 12_000_000
_COLUMNS = (110, 300)
_FINEST_STEP_M = 0.004
_SMALL_SIZES_TRIED = 5
_SLACK_M = 0.4


@dataclass(frozen=True, eq=False)
class _Bounds:
    """The limits that the search keeps, by station."""

    need_m: Floats
    fill_m: Floats  # the top of the pipe
    limit_m: Floats
    highest_water_m: Floats


@dataclass(frozen=True, eq=False)
class _StandChoice:
    """What is needed to redo the choice of a stand on the way back down."""

    built: CostTable | None  # 1 where a stand is best; None where there must be one
    first_column: int
    cost: Floats  # (valves, levels)
    shifts: Ints
    valves: tuple[FloatValve | None, ...]


def place_jointly(site: Site, progress: Progress = SILENT, daring_m: float = 0.0) -> Placement:
    """A network that cannot keep its limits is searched again within those that can be kept.

    `daring_m` raises the upper limits, to find placements that only the rounding ruled out. The
    sizing then shows whether they hold.
    """
    criteria = site.criteria
    highest_m = site.stations.ground_m + criteria.max_stand_height_m - criteria.freeboard_m
    bounds = _Bounds(
        site.need_m, site.top_m, site.limit_m + daring_m, highest_m - MARGIN_M + daring_m
    )
    search = _Search(site, progress)
    failed = [root for root in site.sources if not search.solve(root, bounds)]
    if failed:
        nearest = size_pipes(site, place_by_procedure(site))
        bounds = _eased(bounds, nearest.served_m, nearest.pressed_m, nearest.water_m)
        for root in failed:
            if not search.solve(root, bounds):
                stands = nearest.placement.stands.items()
                search.stands.update((at, stand) for at, stand in stands if site.root[at] == root)
                search.level_m[site.root == root] = nearest.placement.level_m[site.root == root]
    return Placement(search.stands, search.level_m - daring_m * (search.level_m > site.limit_m))


def _eased(
    bounds: _Bounds, served_m: Floats, pressed_m: Floats, water_m: dict[int, float]
) -> _Bounds:
    highest_m = bounds.highest_water_m.copy()
    for station, level_m in water_m.items():
        if level_m > highest_m[station] - _SLACK_M:
            highest_m[station] = level_m + 3 * _SLACK_M
    lacking = bounds.need_m > served_m + MARGIN_M
    need_m = np.where(lacking, served_m - _SLACK_M, bounds.need_m)
    over = pressed_m > bounds.limit_m + MARGIN_M
    limit_m = np.where(over, pressed_m + _SLACK_M, bounds.limit_m)
    return _Bounds(need_m, np.minimum(bounds.fill_m, need_m), limit_m, highest_m)


class _Search:
    def __init__(self, site: Site, progress: Progress) -> None:
        self.site, self.progress, self.done = site, progress, 0
        self.stands: dict[int, Stand] = {}
        self.level_m = np.zeros(len(site.parent))
        least_m = site.span_gradient[np.arange(len(site.span_starts)), site.option_for(0.0)]
        start_m = np.where(site.parent < 0, 0.0, np.inf)
        self.shear_m = -heads_down(
            site.parent, least_m[site.span] * site.stations.length_m, start_m
        )
        self.options = _span_options(site, least_m)
        self.marks = _marks(site)
        self.firsts = np.append(0, self.marks[:-1] + 1)
        order = np.argsort(site.root[self.marks], kind="stable")[::-1]
        cuts = np.flatnonzero(np.diff(site.root[self.marks][order])) + 1
        self.steps = {int(self.marks[part[-1]]): part[:-1] for part in np.split(order, cuts)}
        self.most_flow_m3s = site.flow_m3s[site.reach_starts(site.must_stand)]
        self.low_invert_m = np.minimum.reduceat(site.low_invert_m, self.firsts)
        # Entering and leaving a stand, in a pipe of the usual size.
        usual_m = site.span_velocity_head_m[site.span, site.option_for(1.0)[site.span]]
        self.mouths_m = 1.5 * usual_m * site.criteria.by_fitting
        self.bounds: _Bounds | None = None

    def _take(self, bounds: _Bounds) -> None:
        if bounds is not self.bounds:
            self.bounds = bounds
            sheared_m = bounds.need_m + self.shear_m
            self.step_need_m = np.maximum.reduceat(bounds.need_m, self.firsts)
            self.step_sheared_m = np.maximum.reduceat(sheared_m, self.firsts)
            self.step_limit_m = np.minimum.reduceat(bounds.limit_m, self.firsts)
            self.lowest_m = greatest_up(self.site.parent, bounds.need_m)[self.marks]

    def solve(self, root: int, bounds: _Bounds) -> bool:
        """Place one network's stands; false if no placement keeps the bounds."""
        site = self.site
        self._take(bounds)
        steps = self.steps[root]
        pumped = site.sources[root].pumped
        top_m = bounds.highest_water_m[root] if pumped else site.supply_level_m(root)
        usual_m = site.criteria.max_head_m
        if site.is_open:
            usual_m = min(usual_m, site.criteria.max_stand_height_m + 2.0)
        range_m = (np.minimum(self.step_limit_m[steps], top_m) - self.lowest_m[steps]).max()
        columns = np.clip(math.sqrt(_CELLS_FOR_A_NETWORK / len(steps)), *_COLUMNS)
        grid = Grid(top_m, max(min(range_m, usual_m) / columns, _FINEST_STEP_M))

        waiting: dict[int, CostTable] = {}
        pipes: dict[int, CostTable] = {}
        stands: dict[int, _StandChoice] = {}
        for step in steps.tolist():
            self.done += 1
            if self.done % 64 == 0:
                self.progress(min(self.done / len(self.marks), 1.0))
            mark, above = int(self.marks[step]), int(site.parent[self.firsts[step]])
            highest_m = min(self.step_limit_m[step], top_m, self.lowest_m[step] + 3 * usual_m)
            last_column = grid.column_under(highest_m + self.shear_m[mark])
            last_row = grid.row_under(highest_m)
            table = waiting.pop(mark, None)
            if table is None:
                low_m = bounds.fill_m[mark]
                table = CostTable.free(
                    min(grid.column_under(low_m + self.shear_m[mark]), last_column),
                    last_column,
                    min(grid.row_under(low_m), last_row),
                    last_row,
                )
            if site.may_stand[mark] or site.must_stand[mark]:
                table = self._with_stand(table, mark, grid, bounds, last_column, last_row, stands)
            first_column = grid.column_over(bounds.need_m[mark] + self.shear_m[mark])
            first_column = max(first_column, table.first_column)
            if site.is_open:
                first_row = max(grid.row_over(self.step_need_m[step]), table.first_row)
            else:
                first_row = grid.row_under(grid.head_m(first_column) - self.shear_m[mark])
            last_row = min(last_row, table.last_row)
            if first_column > last_column or first_row > last_row:
                return False
            table = table.window(first_column, last_column, first_row, last_row)
            table, pipes[step] = table.after_pipe(self._pipe_options(step, grid))
            first_column = max(grid.column_over(self.step_sheared_m[step]), first_column)
            table = table.window(first_column, last_column, first_row, last_row)
            table = table.plus(waiting[above]) if above in waiting else table
            if not table.cost.size:
                return False
            waiting[above] = table

        start = self._start(root, waiting[root], grid, bounds)
        if start is not None:
            self._trace(root, start, grid, bounds, pipes, stands)
        return start is not None

    def _pipe_options(self, step: int, grid: Grid) -> list[tuple[float, float, float, float]]:
        """For each size: its cost, its shift in columns, and the last column and row it bears."""
        site, mark = self.site, self.marks[step]
        first = self.firsts[step]
        length_m = site.along_m[mark] - site.along_m[first] + site.stations.length_m[first]
        options = []
        for cost_per_m, extra_gradient, head_m in self.options[site.span[mark]]:
            last_column = last_row = math.inf
            if head_m < math.inf:
                level_m = self.low_invert_m[step] + head_m - MARGIN_M
                if site.is_open:
                    last_column = grid.column_under(level_m + self.shear_m[mark])
                else:
                    last_row = grid.row_under(level_m)
            shift = extra_gradient * length_m / grid.step_m
            options.append((cost_per_m * length_m, shift, last_column, last_row))
        return options

    def _with_stand(
        self,
        table: CostTable,
        mark: int,
        grid: Grid,
        bounds: _Bounds,
        last_column: int,
        last_row: int,
        choices: dict[int, _StandChoice],
    ) -> CostTable:
        site, criteria = self.site, self.site.criteria
        must, given_m = site.must_stand[mark], site.fixed_level_m(mark)
        valves: tuple[FloatValve | None, ...]
        if site.is_open:
            weir_m = site.weir_head_m(self.most_flow_m3s[mark])
            valves, rise_m, loss_m, price = (None,), [weir_m], [weir_m], [0.0]
        else:
            flow_m3s = site.passing_m3s[mark]
            valves = floats = float_valves_for(flow_m3s)
            rise_m = [valve.travel_m for valve in floats]
            loss_m = [valve.loss_m(flow_m3s) for valve in floats]
            # The tiny price picks the smaller of two valves that do equally well.
            price = [valve_cost(v.bore_m, v.count, criteria) + v.bore_m for v in floats]

        shear_m = self.shear_m[mark]
        if given_m is None:
            first = table.first_column
            if not site.is_open:
                lowest_m = site.lowest_water_m(mark) - site.top_m[mark] + bounds.fill_m[mark]
                first = max(first, grid.column_over(lowest_m + shear_m))
            last = grid.column_under(bounds.highest_water_m[mark] - min(rise_m) + shear_m)
            columns = np.arange(first, min(last, last_column) + 1)
            level_m = grid.head_m(columns) - shear_m
        else:
            columns, level_m = np.array([grid.column_under(given_m + shear_m)]), np.array([given_m])
            loss_m = [loss + grid.step_m for loss in loss_m]
        water_m = level_m + np.array(rise_m)[:, None]
        rows = grid.rows_over(
            np.full(water_m.shape, bounds.fill_m[mark]) if site.is_open else water_m
        )
        shortest = stand_cost(criteria.min_stand_height_m, criteria)
        cost = table.at(columns, rows) + (shortest + 1.0 + np.array(price))[:, None]
        cost += criteria.stand_cost_per_m * np.maximum(water_m - site.free_water_m(mark), 0.0)
        if given_m is None:
            cost[water_m > bounds.highest_water_m[mark]] = np.inf
        possible = np.flatnonzero(np.isfinite(cost).any(axis=0))
        if not len(possible):
            return (
                replace(table, cost=table.cost[:0, :0], first_row=last_row + 1) if must else table
            )

        shifts = np.ceil((np.array(loss_m) + self.mouths_m[mark]) / grid.step_m).astype(int)
        first_column = int(min(columns[0], table.first_column))
        first_row = grid.row_under(min(level_m[0], grid.rest_m(table.first_row)))
        cost = cost.astype(np.float32)
        if site.is_open:
            last_row = min(last_row, grid.row_under(level_m[possible[-1]]))
            crests = level_m[:, None] >= grid.rest_m(np.arange(first_row, last_row + 1)) - 1e-9
            best = np.minimum.accumulate(np.where(crests, cost.T, np.float32(np.inf)), axis=0)
            stand = CostTable(best, int(columns[0] + shifts[0]), first_row)
        else:
            shut_m = level_m[possible[0]] + min(rise_m) + criteria.max_valve_head_m
            reach = (
                np.arange(first_column, max(last_column, first_column) + 1)
                - columns[0]
                - shifts[:, None]
            )
            best = np.take_along_axis(
                np.minimum.accumulate(cost, axis=1), np.clip(reach, 0, len(columns) - 1), axis=1
            )
            best[reach < 0] = np.inf
            height = max(min(last_row, grid.row_under(shut_m)) - first_row + 1, 0)
            best = np.broadcast_to(best.min(axis=0)[:, None], (reach.shape[1], height))
            stand = CostTable(best, first_column, first_row)
        built = None
        if not must:
            stand, built = table.or_else(stand, first_column, last_column, first_row)
        choices[mark] = _StandChoice(built, int(columns[0]), cost, shifts, valves)
        return stand

    def _start(
        self, root: int, table: CostTable, grid: Grid, bounds: _Bounds
    ) -> tuple[float, int] | None:
        """The column and row at which the pipes leave the source."""
        site, criteria = self.site, self.site.criteria
        pumped = site.sources[root].pumped
        if pumped:
            lowest = grid.column_over(max(bounds.need_m[root], site.lowest_water_m(root)))
            columns = np.arange(min(max(table.first_column, lowest), 0), 1)
            level_m = grid.head_m(columns)
        else:
            columns = np.array([grid.column_under(grid.datum_m - site.inlet_loss_m(root))])
            level_m = np.array([grid.datum_m])
        rows = grid.rows_over(
            np.full(len(columns), bounds.fill_m[root]) if site.is_open else level_m
        )
        cost = table.at(columns, rows)
        if pumped:
            lift_m = np.maximum(level_m - site.supply_level_m(root), 0.0)
            cost += lift_cost_per_m(site.flow_m3s[root], criteria) * lift_m
            cost += criteria.stand_cost_per_m * np.maximum(level_m - site.free_water_m(root), 0.0)
        best = int(cost.argmin())
        return (float(columns[best]), int(rows[best])) if np.isfinite(cost[best]) else None

    def _trace(
        self,
        root: int,
        start: tuple[float, int],
        grid: Grid,
        bounds: _Bounds,
        pipes: dict[int, CostTable],
        choices: dict[int, _StandChoice],
    ) -> None:
        """Follow the stored choices down from the source."""
        site, states = self.site, {root: start}
        for step in self.steps[root][::-1].tolist():
            mark, first = int(self.marks[step]), self.firsts[step]
            column, row = states[int(site.parent[first])]
            chosen = pipes.pop(step)
            if site.is_open:
                row = max(row, chosen.first_row)
            column = min(column, chosen.last_column)
            _, shift, bears, _ = self._pipe_options(step, grid)[chosen.entry(column, row)]
            column = min(column, bears)
            level_m = grid.head_m(column) - self.shear_m[mark] if site.is_open else grid.rest_m(row)
            self.level_m[first : mark + 1] = level_m
            column = max(column - shift, chosen.first_column)
            choice = choices.pop(mark, None)
            if choice is not None and (choice.built is None or choice.built.entry(column, row)):
                columns = choice.first_column + np.arange(choice.cost.shape[1])
                levels_m = grid.head_m(columns) - self.shear_m[mark]
                given_m = site.fixed_level_m(mark)
                levels_m = levels_m if given_m is None else np.array([given_m])
                works = columns + choice.shifts[:, None] <= column + 1e-9
                if site.is_open:
                    works &= levels_m >= grid.rest_m(row) - 1e-9
                cost = np.where(works, choice.cost, np.inf)
                which, level = divmod(int(cost.argmin()), len(columns))
                valve = choice.valves[which]
                self.stands[mark] = Stand(valve)
                rest_m = bounds.fill_m[mark] if valve is None else levels_m[level] + valve.travel_m
                column, row = float(columns[level]), grid.row_over(rest_m)
            states[mark] = column, row


def _marks(site: Site) -> Ints:
    """The stations that the search stops at: span ends, beside them, and closer on slopes."""
    may = site.may_stand
    step = np.floor(site.along_m / STAND_STEP_M + 0.1)
    fall = np.floor(site.top_m / _STAND_STEP_FALL_M)
    marked = may & (
        (step != np.roll(step, 1))
        | (fall != np.roll(fall, 1))
        | ~np.roll(may, 1)
        | ~np.roll(may, -1)
    )
    marked[site.span_ends] = True
    return np.flatnonzero(marked)


def _span_options(site: Site, least_gradient: Floats) -> list[list[tuple[float, float, float]]]:
    """The sizes worth trying on each span: cost, gradient over the least, and head borne."""
    count = len(least_gradient)
    usable = np.isfinite(site.span_cost_per_m)
    strongest_m = np.where(usable, site.working_heads_m, 0.0).max(axis=1)
    enough_m = np.minimum(strongest_m, site.criteria.system_head_m)
    found: list[dict[int, None]] = [{} for _ in range(count)]
    for class_m in np.unique(np.minimum(site.working_heads_m, enough_m.max())):
        strong = site.working_heads_m >= np.minimum(class_m, enough_m)[:, None]
        cost = np.where(strong, site.span_cost_per_m, np.inf)
        unbounded = np.full(count, np.inf)
        problem = TreeProblem(
            np.zeros(count, dtype=int), site.span_gradient, cost, -unbounded, unbounded
        )
        for options, corners in zip(found, lower_hulls(problem)[0].tolist()):
            corners = list(dict.fromkeys(corners))
            large, small = corners[:-_SMALL_SIZES_TRIED], corners[-_SMALL_SIZES_TRIED:]
            options.update(dict.fromkeys([*large[:1], *large[-2:-1], *small]))
    return [
        [
            (
                float(site.span_cost_per_m[span, size]),
                max(float(site.span_gradient[span, size] - least_gradient[span]), 0.0),
                head_m if (head_m := site.sizes[size].max_head_m) < enough_m[span] else math.inf,
            )
            for size in options
        ]
        for span, options in enumerate(found)
    ]
