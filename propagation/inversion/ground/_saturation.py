"""How much of a scintillometer's variance is lost to saturation, and the correction for it."""

import numpy as np

from propagation.units import Array

_SHARE_AT_ONSET = 0.92
"""Saturation sets in where Clifford's method leaves this share of the variance.

That matches both of the known onsets: 0.074 D^(5/3) λ^(1/3) L^(−8/3) for large apertures, and a
Rytov variance of about 0.3 for points.
"""
_FLATTEST = 0.25
"""The least d ln σ² / d ln Cn² that is inverted: an error in the variance is magnified by 4."""
_TINY = 1e-300
"""It keeps the logarithm of a Cn² of zero finite."""


class SaturationCurve:
    """One instrument's loss of variance, against the true Cn². All values are in SI.

    `cn2` rises, and `share_seen` is the share of the weak-scintillation variance left at each.
    The loss is brought in between half of the onset and the onset, so that it makes no step.
    """

    def __init__(self, cn2: Array, share_seen: Array) -> None:
        self._log_cn2 = np.log(cn2)
        self.onset: float = np.exp(np.interp(-_SHARE_AT_ONSET, -share_seen, self._log_cn2))
        brought_in = np.clip(np.log2(2 * cn2 / self.onset), 0, 1)
        self._log_share = brought_in * np.log(share_seen)

    def share_seen(self, cn2: Array) -> Array:
        """The variance at a true Cn², over that of weak-scintillation theory."""
        return np.exp(np.interp(np.log(cn2 + _TINY), self._log_cn2, self._log_share))

    def correction(self, apparent_cn2: Array) -> Array:
        """The true Cn² over the apparent one; NaN where the curve is too flat to invert."""
        log_apparent = self._log_cn2 + self._log_share
        too_flat = np.gradient(log_apparent, self._log_cn2) < _FLATTEST
        steep = slice(int(too_flat.argmax()) if too_flat.any() else None)
        log_share = np.interp(
            np.log(apparent_cn2 + _TINY), log_apparent[steep], self._log_share[steep], right=np.nan
        )
        return np.exp(-log_share)
