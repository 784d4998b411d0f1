"""The picture of a posterior."""

from typing import Any

import numpy as np

from evtlib._errors import InputError
from evtlib.bayes import PosteriorLaw
from evtlib.bayes._distribution import is_of_gamma
from evtlib.plot._style import Axes, axes_or_new


def posterior(
    law: PosteriorLaw, *, ax: Axes | None = None, confidence_level: float | None = 0.95, **line: Any
) -> Axes:
    """A posterior density, shaded over its equal-tailed credible interval.

    Parameters
    ----------
    law : PosteriorLaw
        The result of `evtlib.bayes.posterior` for one sample and one k, which describes the tail
        index, or its ``gamma`` for the extreme value index.
    ax : matplotlib.axes.Axes, optional
        Where to draw. The default is a new figure.
    confidence_level : float or None, default 0.95
        The level of the credible interval, between 0 and 1, or None for no shading.
    **line : dict
        Keywords for Matplotlib's ``plot``, such as ``color`` or ``label``.

    Returns
    -------
    matplotlib.axes.Axes
        The axes, with the density over the central 99.9% of the posterior.

    Raises
    ------
    InputError
        If the posterior is that of a batch or of several k, or is too spread out to draw.

    Examples
    --------
    >>> losses = evt.datasets.load("danish")["loss"]
    >>> ax = evt.plot.posterior(evt.bayes.posterior(losses, k=100).gamma)
    >>> ax.get_ylabel()
    'Posterior density'
    """
    if not isinstance(law, PosteriorLaw) or np.ndim(law.mode):
        raise InputError("plot.posterior takes bayes.posterior of one sample, or its .gamma.")
    ends = law.quantile([0.0005, 0.9995])
    if np.isinf(ends).any():
        raise InputError(
            "This posterior is too spread out to draw. Use a larger k or a firmer prior."
        )
    ax, x = axes_or_new(ax), np.linspace(ends[0], ends[1], 400)
    (drawn,) = ax.plot(x, law.pdf(x), **line)
    if confidence_level is not None:
        low, high = law.interval(confidence_level)
        x = np.linspace(low, high, 300)
        ax.fill_between(x, law.pdf(x), color=drawn.get_color(), alpha=0.16, linewidth=0)
    name = r"Extreme value index, $\gamma$" if is_of_gamma(law) else r"Tail index, $\alpha$"
    ax.set(xlabel=name, ylabel="Posterior density")
    return ax
