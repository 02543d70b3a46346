"""Box's M test: do several groups share one covariance matrix?"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from arima_lab.display import Displayed
from arima_lab.errors import InputError

__all__ = ["BoxM", "box_m"]


@dataclass(frozen=True, repr=False)
class BoxM(Displayed):
    """Box's M test, by its chi-squared approximation. The null hypothesis is equal covariance matrices.

    Attributes
    ----------
    statistic, df, pvalue
        The chi-squared statistic, its degrees of freedom, and the p value.
    """

    statistic: float
    df: int
    pvalue: float

    def _parts(self) -> list[str | pd.DataFrame]:
        p = "p < 0.001" if self.pvalue < 0.001 else f"p = {self.pvalue:.3f}"
        verdict = "they differ, which favours QDA" if self.pvalue < 0.05 else "no difference is detected"
        return [
            "Box's M test. Null hypothesis: every class has the same covariance matrix.",
            f"Chi-squared = {self.statistic:.0f} on {self.df} degrees of freedom, {p}: {verdict}.",
        ]


def box_m(groups: np.ndarray) -> BoxM:
    r"""Test an array of observations by group, member and variable.

    :math:`M = \sum_g (n_g - 1)(\log|S| - \log|S_g|)`, where :math:`S` pools the groups' own matrices.
    """
    from statsmodels.stats.multivariate import test_cov_oneway

    covariances = [np.atleast_2d(np.cov(group, rowvar=False)) for group in groups]
    if any(map(is_singular, covariances)):
        raise InputError(
            "A class has a singular covariance matrix, so Box's M is undefined. Use fewer features."
        )
    with np.errstate(divide="ignore", invalid="ignore"):  # in its F approximation, which is not used
        test = test_cov_oneway(covariances, [len(group) for group in groups])
    return BoxM(float(test.statistic_chi2), int(test.df_chi2), float(test.pvalue_chi2))


def is_singular(covariance: np.ndarray) -> bool:
    """Is there a direction in which features, whose sizes are at most 1, have next to no variance?"""
    return bool(np.linalg.eigvalsh(covariance)[0] < 1e-12)
