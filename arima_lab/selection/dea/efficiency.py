"""Data envelopment analysis (DEA): how well each unit turns inputs into outputs, beside the others."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError, one_of
from arima_lab.model.series import as_numbers
from arima_lab.selection.dea.envelopment import TOLERANCE, largest_slacks, radial_scores, undominated

__all__ = ["MODELS", "Efficiency", "checked_tables", "dea_efficiency"]

MODELS = {"constant": "CCR", "variable": "BCC"}


def dea_efficiency(
    inputs: Any, outputs: Any, returns: str = "constant", orientation: str = "input"
) -> "Efficiency":
    r"""Compare each unit with the best blend of all the units.

    In the input orientation, the score of a unit with inputs x and outputs y is

    .. math:: \min \theta \quad\text{such that}\quad
              \sum_j \lambda_j x_j \le \theta x, \quad \sum_j \lambda_j y_j \ge y, \quad \lambda \ge 0.

    Parameters
    ----------
    inputs, outputs
        A row for each unit, as DataFrames, arrays or lists; a single column may be one-dimensional. Values
        are zero or more, and every unit uses some input.
    returns
        "constant" lets a unit be scaled up or down at will (the CCR model). "variable" allows only weighted
        averages of units, whose lambdas sum to 1 (BCC).
    orientation
        "input" shrinks the inputs, so scores are at most 1. "output" expands the outputs, so they are at
        least 1. Which units are efficient does not depend on it.

    Returns
    -------
    Efficiency
        Each unit's score, verdict, peers, targets, slacks and weights.

    References
    ----------
    The DEA-ARIMA paper (see docs/papers.md), which credits CCR to Charnes, Cooper and Rhodes (1978) and BCC
    to Banker, Charnes and Cooper (1984).

    Examples
    --------
    >>> al.dea_efficiency([2, 4, 8], [1, 4, 6]).scores.round(2).tolist()
    [0.5, 1.0, 0.75]
    """
    convex = one_of("returns", returns, MODELS) == "variable"
    x, y = checked_tables(inputs, outputs, orientation)

    # 1. Write each unit as one row, with its inputs negated, so that more is better in every column.
    units = np.c_[-x.to_numpy(), y.to_numpy()]

    # 2. A unit that another single unit beats cannot be efficient.
    contenders = undominated(units)

    # 3. For each of the others, a linear program finds the blend of units that beats it by most.
    _, slacks = largest_slacks(units[contenders], units[contenders], convex)

    # 4. Those that no blend beats are efficient. They make the frontier.
    frontier = contenders[~slacks.any(axis=1)]

    # 5. When first asked for, each score is solved against that frontier, by `envelopment.radial_scores`.
    return Efficiency(x, y, returns, orientation, units, contenders, frontier)


def checked_tables(
    inputs: Any, outputs: Any, orientation: str = "input"
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The inputs and outputs as tables of floats with one index, once DEA is known to be possible on them."""
    one_of("orientation", orientation, ["input", "output"])
    x, y = _table(inputs, "inputs", "x"), _table(outputs, "outputs", "y")
    x.index = y.index = _unit_names(inputs, outputs, len(x), len(y))
    if len({*x.columns, *y.columns, "scale"}) <= x.shape[1] + y.shape[1]:
        x.columns = [f"input {i}: {name}" for i, name in enumerate(x.columns, 1)]
        y.columns = [f"output {i}: {name}" for i, name in enumerate(y.columns, 1)]
    if (free := ~x.any(axis=1)).any():
        raise InputError(
            f"Unit {free.idxmax()} uses no input at all, so it has no ratio of output to input. Leave it "
            "out, or add an input that every unit uses."
        )
    if not y.any(axis=None):
        raise InputError("Every output of every unit is zero, so there is nothing to compare.")
    if orientation == "output" and (idle := ~y.any(axis=1)).any():
        raise InputError(
            f"Unit {idle.idxmax()} has no output, so no factor expands it to the frontier. Leave it out, or "
            "use orientation='input'."
        )
    return x, y


def _table(values: Any, name: str, letter: str) -> pd.DataFrame:
    """`values` as a checked table of floats with named columns."""
    advice = f"{name} must be a table of numbers with a row for each unit"
    try:
        table = pd.DataFrame(values)
    except (TypeError, ValueError):
        raise InputError(f"{advice}, not this {type(values).__name__}.") from None
    if table.empty:
        raise InputError(f"{advice}, but it is empty.")
    if list(table.columns) == list(range(table.shape[1])):
        table = table.rename(columns=lambda i: f"{letter}{i + 1}")
    numbers = np.column_stack(
        [as_numbers(column, f"Column {key} of {name}") for key, column in table.items()]
    )
    for row, column in np.argwhere(~(numbers >= 0))[:1]:
        raise InputError(
            f"DEA needs {name} of zero or more, but {table.columns[column]} of unit {table.index[row]} is "
            f"{'missing' if np.isnan(numbers[row, column]) else numbers[row, column]}. Correct it, or leave "
            "the unit out."
        )
    return pd.DataFrame(numbers, columns=table.columns)


def _unit_names(inputs: Any, outputs: Any, n_inputs: int, n_outputs: int) -> pd.Index:
    if n_inputs != n_outputs:
        raise InputError(f"inputs has {n_inputs} rows but outputs has {n_outputs}. Give each a row per unit.")
    named = [table.index for table in (inputs, outputs) if isinstance(table, pd.Series | pd.DataFrame)]
    if len(named) == 2 and not named[0].equals(named[1]):
        raise InputError("inputs and outputs label their rows differently. Give them the same index.")
    return named[0] if named else pd.RangeIndex(n_inputs)


@dataclass(frozen=True, eq=False, repr=False)
class Efficiency(Displayed):
    """What `al.dea_efficiency` returns. Every part has a row per unit.

    Scores, weights and peers are solved when first asked for. They compare all the units with the efficient
    ones alone, which gives the same answers as comparing everything with everything.

    Attributes
    ----------
    inputs, outputs, returns, orientation
        As given to `al.dea_efficiency`.
    """

    inputs: pd.DataFrame
    outputs: pd.DataFrame
    returns: str
    orientation: str
    _units: np.ndarray
    _undominated: np.ndarray  # positions, as in the next
    _frontier: np.ndarray

    @property
    def scores(self) -> pd.Series:
        """The factor on the inputs (at most 1), or on the outputs (at least 1), that reaches the frontier."""
        scores = np.abs(self._radial[0])
        shortfall = 1 - scores if self.orientation == "input" else scores - 1
        scores[(shortfall < TOLERANCE) | self.efficient.to_numpy()] = 1
        return pd.Series(scores, self.inputs.index, name="score")

    @property
    def efficient(self) -> pd.Series:
        """Whether each unit is strongly efficient: it scores 1 and has no slack."""
        return pd.Series(
            np.isin(range(len(self.inputs)), self._frontier), self.inputs.index, name="efficient"
        )

    @property
    def weakly_efficient(self) -> pd.Series:
        """Whether each unit scores 1 and yet has slack, so that some blend beats it in one column."""
        return ((self.scores == 1) & ~self.efficient).rename("weakly_efficient")

    @property
    def undominated(self) -> pd.Series:
        """Whether no other single unit is as good in every column and better in one."""
        flags = np.isin(range(len(self.inputs)), self._undominated)
        return pd.Series(flags, self.inputs.index, name="undominated")

    @property
    def weights(self) -> pd.DataFrame:
        """The multipliers that show each unit in its best light: v for the inputs and u for the outputs.

        Under a unit's weights no unit has u.y - v.x + scale above 0, where `scale` is a further column under
        variable returns. In the input orientation v.x = 1 and the score is u.y + scale; in the output
        orientation u.y = 1 and the score is v.x - scale. Of an efficient unit's many solutions, this is one.
        """
        prices, count = self._radial[1].copy(), len(self._columns)
        prices[:, :count] = np.maximum(prices[:, :count], 0)
        return pd.DataFrame(prices + 0.0, self.inputs.index, self._columns + ["scale"] * self._convex)

    @property
    def peers(self) -> pd.DataFrame:
        """The lambdas: how much of each efficient unit (a column) is in the blend that a unit should copy."""
        return pd.DataFrame(self._blends[0], self.inputs.index, self.inputs.index[self._frontier], copy=True)

    @property
    def slacks(self) -> pd.DataFrame:
        """The input still to spare, and the output still missing, once the score has been applied."""
        return pd.DataFrame(self._blends[1], self.inputs.index, self._columns, copy=True)

    @property
    def targets(self) -> pd.DataFrame:
        """The inputs and outputs of each unit's blend of peers."""
        blends = np.abs(self._blends[0] @ self._units[self._frontier])
        return pd.DataFrame(blends, self.inputs.index, self._columns)

    @cached_property
    def scale_efficiency(self) -> pd.Series:
        """The CCR score over the BCC score (inverted for outputs), which is 1 at the most productive size."""
        other = dea_efficiency(
            self.inputs, self.outputs, "constant" if self._convex else "variable", self.orientation
        )
        ccr, bcc = (other.scores, self.scores) if self._convex else (self.scores, other.scores)
        return (
            (ccr / bcc if self.orientation == "input" else bcc / ccr).clip(upper=1).rename("scale_efficiency")
        )

    @property
    def table(self) -> pd.DataFrame:
        """Each unit's score, its verdict, and its peers with their lambdas."""
        verdicts = np.select(
            [self.efficient, self.weakly_efficient], ["efficient", "weakly efficient"], "inefficient"
        )
        names = self.inputs.index[self._frontier]
        peers = [
            ", ".join(f"{names[j]} ({shares[j]:.2f})" for j in np.flatnonzero(shares))
            for shares in self._blends[0]
        ]
        return self.scores.to_frame().assign(verdict=verdicts, peers=peers)

    @property
    def _columns(self) -> list[Any]:
        return [*self.inputs.columns, *self.outputs.columns]

    @property
    def _convex(self) -> bool:
        return self.returns == "variable"

    @property
    def _scaled(self) -> np.ndarray:
        """Which columns the score multiplies."""
        return (np.arange(len(self._columns)) < self.inputs.shape[1]) == (self.orientation == "input")

    @cached_property
    def _radial(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The first phase: scores, weights, and a blend that achieves each score."""
        return radial_scores(self._units, self._units[self._frontier], self._scaled, self._convex)

    @cached_property
    def _blends(self) -> tuple[np.ndarray, np.ndarray]:
        """The second phase: shares of the peers, and slacks."""
        scores, _, reached = self._radial
        projected = self._units * np.where(self._scaled, scores[:, None], 1)
        # Rounding can leave a projection just beyond the frontier; the blend itself is always within it.
        points = np.minimum(projected, reached)
        shares, slacks = largest_slacks(points, self._units[self._frontier], self._convex)
        shares[self._frontier], slacks[self._frontier] = np.eye(len(self._frontier)), 0
        return shares, slacks

    def _parts(self) -> list[str | pd.DataFrame]:
        return [
            f"{MODELS[self.returns]} ({self.returns} returns to scale), {self.orientation} orientation: "
            f"{len(self._frontier)} of {len(self.inputs)} units efficient",
            self.table,
        ]
