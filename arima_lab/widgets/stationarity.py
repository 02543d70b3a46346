"""Explorers for the lesson on stationarity and invertibility."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from arima_lab.model.process import Process
from arima_lab.plots.notation import typeset
from arima_lab.plots.series import Correlogram, Stems
from arima_lab.plots.stationarity import UnitCircle, triangle
from arima_lab.plots.style import BAD, BAND, DATA, MODEL, MUTED, SECOND, Picture, zoom
from arima_lab.widgets.base import Explorer
from arima_lab.widgets.controls import slider

__all__ = ["CancellingExplorer", "HistoriesExplorer", "TriangleExplorer", "TwinsExplorer"]

_GAP = {"wspace": 0.07}


class HistoriesExplorer(Explorer):
    """Twenty histories of one AR(1), all starting from zero, and whether their spread settles."""

    def __init__(self) -> None:
        super().__init__({"phi": slider("φ", 0.8, -1.04, 1.04, step=0.02)}, height=350, seed=0, columns=2)

    def build(self, figure: Picture) -> None:
        self.left, self.right = figure.subplots(1, 2, width_ratios=[2, 1], gridspec_kw=_GAP)
        self.left.set(xlim=(0, 60), xlabel="time t", ylabel="value")
        self.spread = Polygon([[0, 0]], color=BAND, label="±2 standard deviations")
        self.left.add_patch(self.spread)
        (self.others,) = self.left.plot([], [], color=MUTED, linewidth=0.5)
        (self.one,) = self.left.plot([], [], color=MODEL, label="one history")
        self.left.legend(loc="upper left", ncols=2, borderaxespad=0.1)
        self.acf = Correlogram(self.right, 12)
        self.right.set(ylabel="correlation", yticks=[-1, 0, 1])

    def update(self, phi: float) -> str:
        t, paths = np.arange(62), np.zeros((20, 62))
        for step, shocks in enumerate(self.rng().standard_normal((60, 20)), 1):
            paths[:, step] = phi * paths[:, step - 1] + shocks
        paths[:, -1] = np.nan  # lifts the pen between one history and the next
        band = 2 * np.sqrt(np.r_[0, np.cumsum(phi ** (2 * t[:60]))])
        self.one.set_data(t, paths[0])
        self.others.set_data(np.tile(t, 19), paths[1:].ravel())
        self.spread.set_xy(np.c_[np.r_[t[:61], t[60::-1]], np.r_[band, -band[::-1]]])
        zoom(self.left, 1.5 * band, least=10)
        stationary = abs(phi) < 1
        self.left.set_title(f"Twenty histories with φ = {phi:.2f}")
        self.right.set_title("Autocorrelations ρⱼ" if stationary else "No autocorrelations")
        self.acf.show(phi ** np.arange(1, 13) if stationary else [])
        if stationary:
            return f"Stationary: the variance settles at 1/(1 − φ²) = {1 / (1 - phi**2):.2f}."
        if abs(phi) == 1:
            return "Not stationary: no shock ever fades, and the variance grows in proportion to t."
        return "Explosive: every shock is amplified, and the variance grows exponentially."


class TriangleExplorer(Explorer):
    """An AR(2) seen four ways: its coefficients, its inverse roots, its psi weights and a path."""

    def __init__(self) -> None:
        controls = {"phi1": slider("φ₁", 1.0, -2, 2), "phi2": slider("φ₂", -0.5, -1.2, 1.2)}
        super().__init__(controls, height=430, seed=0)

    def build(self, figure: Picture) -> None:
        self.axes = _three_above_the_path(figure, "triangle", "circle", "psi")
        triangle(self.axes["triangle"])
        (self.point,) = self.axes["triangle"].plot([], [], "o", markersize=8)
        self.circle = UnitCircle(self.axes["circle"], reach=1.5)
        self.psi = _weights(self.axes["psi"], "ψ weights", 20)
        self.axes["path"].set(xlim=(0, 150), xlabel="time t", ylabel="value")
        (self.path,) = self.axes["path"].plot([], [], linewidth=1.2)

    def update(self, phi1: float, phi2: float) -> str:
        process = Process(ar=[phi1, phi2])
        path, psi = process.simulate(151, shocks=self.shocks(151)), process.psi(20)
        # Two roots that meet on the circle are found to only half the usual number of digits.
        size = round(float(np.abs(process.inverse_ar_roots).max(initial=0)), 6)
        colour = MODEL if size < 1 else BAD
        self.point.set(data=([phi1], [phi2]), color=colour)
        self.circle.show(process)
        self.psi.set(np.arange(21), psi.clip(-1e4, 1e4))
        self.path.set(data=(np.arange(151), path.clip(-1e4, 1e4)), color=colour)
        zoom(self.axes["psi"], psi, most=20)
        zoom(self.axes["path"], path, least=5)
        verdict = "stationary" if size < 1 else "a unit root" if size == 1 else "explosive"
        self.axes["path"].set_title(f"{typeset(process.difference_equation())}:  {verdict}")
        if round(phi1**2 + 4 * phi2, 9) >= 0:
            return f"Real roots. The largest inverse root has modulus {size:.2f}."
        cycle = 2 * np.pi / abs(np.angle(process.inverse_ar_roots[0]))
        return f"Complex inverse roots of modulus {size:.2f}, and the cycle lasts {cycle:.1f} steps."


class TwinsExplorer(Explorer):
    """The MA(1) models with coefficients theta and 1/theta: one autocorrelation, different pi weights."""

    def __init__(self) -> None:
        super().__init__({"theta": slider("θ", 0.5, -2.5, 2.5)}, height=340, columns=2)

    def build(self, figure: Picture) -> None:
        curve, *self.panels = figure.subplots(1, 3, width_ratios=[4, 3, 3], gridspec_kw=_GAP)
        grid = np.linspace(-4, 4, 161)
        curve.axvspan(-1, 1, color=BAND)
        curve.text(0, 0.6, "invertible", ha="center", color=DATA)
        curve.plot(grid, grid / (1 + grid**2), color=DATA, linewidth=1)
        curve.set(xlim=(-4, 4), ylim=(-0.6, 0.72), yticks=[-0.5, 0, 0.5], xticks=[-3, -1, 1, 3])
        curve.set(xlabel="MA coefficient", ylabel="ρ₁")
        self.curve, self.level = curve, curve.axhline(0, color=MUTED, linestyle="--", linewidth=1)
        looks = [(MODEL, "o"), (SECOND, "s")]
        self.points = [curve.plot([], [], marker, color=colour, markersize=8)[0] for colour, marker in looks]
        self.pi = [_weights(ax, "", 8, *look) for ax, look in zip(self.panels, looks, strict=True)]
        for ax in self.panels:
            ax.set_ylabel("π weight")

    def update(self, theta: float) -> str:
        rho = theta / (1 + theta**2)
        self.level.set_ydata([rho, rho])
        self.curve.set_title(f"Both have ρ₁ = {rho:.3f}")
        twins = {"θ": theta, "1/θ": 1 / theta if theta else 0.0}
        for (name, value), point, stems, ax in zip(
            twins.items(), self.points, self.pi, self.panels, strict=True
        ):
            weights = Process(ma=value).pi(8)
            point.set_data([value], [rho])
            stems.set(np.arange(9), weights.clip(-1e4, 1e4))
            zoom(ax, weights)
            ax.set_title(f"{name} = {value:.3g}" if theta or name == "θ" else "No twin")
        if theta == 0:
            return "White noise has no twin."
        if abs(theta) == 1:
            return "The twins coincide on the unit circle. The weights never fade: not invertible."
        chosen = theta if abs(theta) < 1 else 1 / theta
        return f"Only the twin with coefficient {chosen:.3g} has weights that fade: it is the invertible one."


class CancellingExplorer(Explorer):
    """An ARMA(1,1), which turns into white noise when its two roots meet."""

    def __init__(self) -> None:
        controls = {"phi": slider("AR: φ", 0.8, -0.95, 0.95), "theta": slider("MA: θ", -0.3, -1.2, 1.2)}
        super().__init__(controls, height=430, seed=0)

    def build(self, figure: Picture) -> None:
        self.axes = _three_above_the_path(figure, "circle", "psi", "pi")
        self.circle = UnitCircle(self.axes["circle"], reach=1.5)
        self.axes["circle"].legend(
            loc="upper center", ncols=2, frameon=False, handletextpad=0.1, borderaxespad=-0.4
        )
        self.psi = _weights(self.axes["psi"], "ψ weights", 12)
        self.pi = _weights(self.axes["pi"], "π weights", 12, SECOND, "s")
        ax = self.axes["path"]
        ax.set(xlim=(0, 100), xlabel="time t", ylabel="value")
        (self.noise,) = ax.plot([], [], color=MUTED, linewidth=0.8, label="shocks")
        (self.path,) = ax.plot([], [], color=MODEL, label="series")
        ax.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, borderaxespad=0)

    def update(self, phi: float, theta: float) -> str:
        process, shocks = Process(ar=phi, ma=theta), self.shocks(101)
        path = process.simulate(101, shocks=shocks)
        self.circle.show(process)
        for name, stems, weights in ("psi", self.psi, process.psi(12)), ("pi", self.pi, process.pi(12)):
            stems.set(np.arange(13), weights)
            zoom(self.axes[name], weights, most=20)
        self.noise.set_data(np.arange(101), shocks)
        self.path.set_data(np.arange(101), path)
        zoom(self.axes["path"], path, least=3, most=50)
        self.axes["path"].set_title(typeset(process.operator_form()))
        if phi + theta == 0:
            return "The two factors cancel exactly: the series is its own shocks."
        invertible = "invertible" if process.is_invertible else "not invertible"
        return f"Stationary and {invertible}. The inverse roots, φ and −θ, are {abs(phi + theta):.2f} apart."


def _three_above_the_path(figure: Picture, *names: str) -> dict[str, Axes]:
    return figure.subplot_mosaic([[*names], ["path", "path", "path"]], height_ratios=[2, 1], gridspec_kw=_GAP)


def _weights(ax: Axes, title: str, lags: int, colour: str = MODEL, marker: str = "o") -> Stems:
    ax.set(title=title, xlabel="lag j", ylabel="weight", xlim=(-0.05 * lags, 1.05 * lags))
    return Stems(ax, color=colour, marker=marker)
