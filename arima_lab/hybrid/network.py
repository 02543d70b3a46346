"""Small neural networks that predict a value from the few before it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import numpy as np
from threadpoolctl import ThreadpoolController

__all__ = ["Networks", "count_weights", "lagged", "pool", "train"]

_MOST_ITERATIONS = 300
_sum = np.add.reduce  # down the rows, without the overhead of np.sum


def count_weights(lags: int, hidden: int) -> int:
    """n(m + 2) + 1: each of n nodes has m weights in, a bias and a weight out, and the output has a bias."""
    return hidden * (lags + 2) + 1


def lagged(values: np.ndarray, lags: int) -> np.ndarray:
    """Row t holds values t - 1, ..., t - `lags`, with NaN for those before the start."""
    padded = np.r_[np.full(lags, np.nan), values[:-1]]
    return np.lib.stride_tricks.sliding_window_view(padded, lags)[:, ::-1]


@dataclass(frozen=True, eq=False)
class Networks:
    r"""Several networks, each :math:`f(x) = v_0 + \sum_j v_j \tanh(b_j + \sum_i w_{ij} x_i)`.

    The first axis of every array runs over the networks. They work in scaled units, in which `low` is -1
    and `high` is 1.

    Attributes
    ----------
    weights_in, bias_in, weights_out, bias_out
        w, b, v and v_0. Input i is the value at lag i + 1.
    low, high
        The least and greatest value that training saw.
    """

    weights_in: np.ndarray
    bias_in: np.ndarray
    weights_out: np.ndarray
    bias_out: np.ndarray
    low: float
    high: float

    @property
    def lags(self) -> int:
        """The number of inputs."""
        return self.weights_in.shape[1]

    @property
    def hidden(self) -> int:
        """The number of hidden nodes."""
        return self.weights_in.shape[2]

    def nodes(self, inputs: np.ndarray) -> np.ndarray:
        """What the hidden nodes make of rows of lagged values: an array of network by row by node."""
        return np.tanh(_scaled(inputs, self.low, self.high) @ self.weights_in + self.bias_in[:, None])

    def each(self, inputs: np.ndarray) -> np.ndarray:
        """Every network's prediction from rows of lagged values: one row for each network."""
        outputs = (self.nodes(inputs) @ self.weights_out[..., None])[..., 0] + self.bias_out[:, None]
        return self.low + (outputs + 1) / 2 * (self.high - self.low)

    def predict(self, inputs: np.ndarray) -> np.ndarray:
        """The average of the networks' predictions."""
        return self.each(inputs).mean(axis=0)


def _scaled(values: np.ndarray, low: float, high: float) -> np.ndarray:
    return 2 * (values - low) / (high - low) - 1


def train(
    values: np.ndarray, rows: np.ndarray, lags: int, hidden: int, decay: float, repeats: int, seed: int
) -> Networks:
    """Train `repeats` networks, from different random weights, to predict ``values[rows]`` from their lags.

    Each minimises its sum of squared errors plus `decay` times its sum of squared weights, in scaled units.
    Biases go free. The start, the objective and the optimiser are those of scikit-learn's ``MLPRegressor``
    with ``solver="lbfgs"``, whose general machinery takes twice as long on networks as small as these.
    """
    from scipy.optimize import minimize

    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    scaled, trained = _scaled(values, low, high), []
    objective = _Objective(lagged(scaled, lags)[rows], scaled[rows][:, None], hidden, decay)
    options = {"maxiter": _MOST_ITERATIONS, "gtol": 1e-5}  # with little decay the weights never settle
    with _blas().limit(limits=1):  # on sums this small, its threads only get in each other's way
        for start in np.random.SeedSequence(seed).generate_state(repeats):
            first = _random_weights(lags, hidden, int(start)).copy()
            best = minimize(objective.loss, first, method="L-BFGS-B", jac=objective.gradient, options=options)
            w, v, b, v0 = _unpacked(best.x, lags, hidden)
            trained.append((w, b, v[:, 0], v0[0]))
    w, b, v, v0 = map(np.array, zip(*trained, strict=True))
    return Networks(w, b, v, v0, low, high)


@cache
def _blas() -> ThreadpoolController:
    """The linear algebra libraries of numpy and scipy. Finding them takes a while."""
    return ThreadpoolController().select(user_api="blas")


@lru_cache(maxsize=256)
def _random_weights(lags: int, hidden: int, seed: int) -> np.ndarray:
    """Uniform within Glorot's bound for each layer."""
    draw = np.random.RandomState(seed).uniform
    first, second = np.sqrt(6 / (lags + hidden)), np.sqrt(6 / (hidden + 1))
    w, b = draw(-first, first, lags * hidden), draw(-first, first, hidden)
    v, v0 = draw(-second, second, hidden), draw(-second, second, 1)
    return np.concatenate([w, v, b, v0])


def _unpacked(weights: np.ndarray, lags: int, hidden: int) -> tuple[np.ndarray, ...]:
    """w, v, b and v_0."""
    size = lags * hidden
    w, v = weights[:size].reshape(lags, hidden), weights[size : size + hidden, None]
    return w, v, weights[size + hidden : -1], weights[-1:]


@dataclass
class _Objective:
    """Half the penalised sum of squares per example. L-BFGS asks for its gradient straight after it."""

    inputs: np.ndarray
    targets: np.ndarray
    hidden: int
    decay: float

    def loss(self, weights: np.ndarray) -> float:
        n, lags = self.inputs.shape
        w, v, b, v0 = _unpacked(weights, lags, self.hidden)
        nodes = np.tanh(self.inputs.dot(w) + b)
        errors = nodes.dot(v) + v0 - self.targets
        self.latest = w, v, nodes, errors
        size = w.ravel().dot(w.ravel()) + v.ravel().dot(v.ravel())
        return 0.5 * (float(_sum(errors * errors)[0]) / n) + 0.5 * self.decay * float(size) / n

    def gradient(self, weights: np.ndarray) -> np.ndarray:
        """By back-propagation, from the working of the latest loss."""
        w, v, nodes, errors = self.latest
        blame = errors.dot(v.T) * (1 - nodes * nodes)  # each node's part in each error
        on_w, on_v = self.inputs.T.dot(blame) + self.decay * w, nodes.T.dot(errors) + self.decay * v
        return np.concatenate([on_w.ravel(), on_v.ravel(), _sum(blame), _sum(errors)]) / len(errors)


def pool(groups: Sequence[Networks]) -> Networks:
    """Networks of several sizes, on one scale, as one group. The smaller are padded with zero weights."""
    lags, hidden = max(group.lags for group in groups), max(group.hidden for group in groups)

    def joined(name: str, *shape: int) -> np.ndarray:
        arrays = [getattr(group, name) for group in groups]
        room = [[(0, 0), *((0, spare) for spare in np.subtract(shape, a.shape[1:]))] for a in arrays]
        return np.concatenate(list(map(np.pad, arrays, room)))

    return replace(
        groups[0],
        weights_in=joined("weights_in", lags, hidden),
        bias_in=joined("bias_in", hidden),
        weights_out=joined("weights_out", hidden),
        bias_out=joined("bias_out"),
    )
