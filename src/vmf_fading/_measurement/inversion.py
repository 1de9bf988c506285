"""The one cluster that has a recording's mean shift and spread."""

import numpy as np
import scipy

from vmf_fading._model import closed_form

# A measured spread may pass the widest cluster's by this much through chance alone.
SLACK = 1.05
Ends = tuple[float, float]


def one_cluster(mean: float, spread: float, slack: float = SLACK) -> tuple[float, float] | None:
    """κ and β in degrees for a mean and spread in units of f_m, if any cluster has those."""

    def moments(log_kappa: float) -> tuple[float, float, float]:
        kappa = np.exp(np.array(log_kappa))
        w = float(closed_form.weight_and_spread(kappa, np.zeros(()))[0])
        cos = float(np.clip(mean / w, -1, 1))
        return w, cos, float(closed_form.weight_and_spread(kappa, np.sqrt(1 - cos**2))[1])

    least, most = -20.0, 30.0
    if abs(mean) >= moments(most)[0] or spread <= moments(most)[2]:
        return None
    # At a fixed mean the spread falls with κ, from the least κ that can have that mean.
    if abs(mean) > moments(least)[0]:
        least = scipy.optimize.brentq(lambda x: moments(x)[0] - abs(mean), least, most)
    if spread > slack * moments(least)[2]:
        return None
    if spread < moments(least)[2]:
        least = scipy.optimize.brentq(lambda x: moments(x)[2] - spread, least, most)
    return float(np.exp(least)), float(np.degrees(np.arccos(moments(least)[1])))


def ranges(mean: Ends, spread: Ends) -> tuple[Ends, Ends]:
    """Of κ and β over these ranges of the mean and the spread, in units of f_m."""
    means = {*mean, float(np.clip(0, *mean))}
    clusters = [
        one_cluster(m, s, slack=np.inf) or (np.inf, 0.0 if m > 0 else 180.0)
        for m in means
        for s in spread
    ]
    kappas, betas = zip(*clusters, strict=True)
    return (min(kappas), max(kappas)), (min(betas), max(betas))
