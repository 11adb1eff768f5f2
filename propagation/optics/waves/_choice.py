"""Which sampler a case gets: the cheapest that is right for it."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from propagation.optics import _kolmogorov as kolmogorov
from propagation.optics._first_order import WAVENUMBERS, Reception
from propagation.optics.waves._beams import BeamSampler
from propagation.optics.waves._case import Case
from propagation.optics.waves._frame import Frame
from propagation.optics.waves._periodic import ReciprocalSampler, WaveSampler
from propagation.optics.waves._sampler import Sampler
from propagation.optics.waves._sizing import BeyondLimit, Refinement, pattern_spectrum
from propagation.optics.waves._superposed import SuperposedSampler

_ALIKE = 0.015
"""Two first-order indices that differ by less than this share count as the same."""
_SLIGHT_LOSS = 0.12
"""A beam that loses less than this share by spreading is hardly changed by its own edges."""
_SLIGHT_WANDER = 0.02
"""One that loses less than this share by wandering is hardly changed by tracking."""
_FEW_FADES = 0.02
"""The square of either loss must also be below this share of the index."""
_SMALL_APERTURE = 0.15
"""Across an aperture below this share of a beam's radius or a speckle's, the light is even."""


def choose_sampler(case: Case, refinement: Refinement) -> Sampler:
    """Plan the simulation of a case, or refuse it as beyond the limit."""
    if case.tracked and not _hardly_wanders(case):
        return BeamSampler.plan(case, refinement)
    if passes_for_wave(case):
        return WaveSampler.plan(case, refinement)
    if _arrives_at_point(case):
        return ReciprocalSampler.plan(case, refinement)
    try:
        superposed = SuperposedSampler.plan(case, refinement)
    except BeyondLimit:
        return BeamSampler.plan(case, refinement)
    with suppress(BeyondLimit):
        direct = BeamSampler.plan(case, refinement)
        if _yield_of(direct) > _yield_of(superposed):
            return direct
    return superposed


def passes_for_wave(case: Case) -> bool:
    """Whether the light is a wave, or a beam whose middle fades as a wave of its curvature does."""
    if not case.is_beam:
        return True
    loss = case.spreading_loss(case.reception.at_point())
    if case.aperture > _SMALL_APERTURE * case.radius or not _is_slight(loss, case, _SLIGHT_LOSS):
        return False
    frame = Frame.forward(case.screens, case.reception)

    def variance(reception: Reception) -> float:
        return float(pattern_spectrum(frame, reception, case.scales).sum())

    return all(
        math.isclose(variance(each), variance(replace(each, radius=np.inf)), rel_tol=_ALIKE)
        for each in (case.reception, case.reception.at_point())
    )


def _hardly_wanders(case: Case) -> bool:
    """Whether the wander costs so little that tracking it changes nothing."""
    screens = case.screens
    levers = screens.distance[:, None] * WAVENUMBERS / case.reception.k
    felt = np.exp(-((WAVENUMBERS * case.spread_radius(screens.distance)[:, None]) ** 2) / 4)
    wander = (screens.ripples(case.wavelength, case.scales) * levers**2 * felt).sum()
    return _is_slight(2 * wander / case.spread_radius() ** 2, case, _SLIGHT_WANDER)


def _is_slight(loss: float, case: Case, limit: float) -> bool:
    """Whether a share of the power that is lost is small, and its swings make few of the fades."""
    return loss < limit and loss**2 < _FEW_FADES * case.log_variance(case.reception)


def _arrives_at_point(case: Case) -> bool:
    """Whether the aperture is too small to average any of the scintillation."""
    if not case.aperture:
        return True
    screens, reception = case.screens, case.reception
    cone = np.abs(reception.cone(screens.distance)) + case.diffraction
    coherence = kolmogorov.coherence_scale(screens.strength @ cone ** (5 / 3), case.wavelength, 2)
    return case.aperture < _SMALL_APERTURE * min(case.radius, float(coherence)) and math.isclose(
        case.log_variance(reception), case.log_variance(reception.at_point()), rel_tol=_ALIKE
    )


def _yield_of(sampler: BeamSampler | SuperposedSampler) -> float:
    """Roughly, the independent samples for each unit of work."""
    case = sampler.case
    distance = np.average(case.screens.distance, weights=case.screens.strength)
    speckle = case.aperture**2 + case.wavelength * distance
    if isinstance(sampler, SuperposedSampler):
        samples = sampler.grid.width**2 / speckle
    else:
        offsets = 4 * np.pi * (sampler.wander**2 + case.jitter**2)
        samples = sampler.field_count * (1 + offsets / speckle)
    return samples * sampler.pairs / sampler.work
