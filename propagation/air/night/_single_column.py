"""A column of air that evolves through a night: Cuijpers (1987), I, section 4c.

Wind and potential temperature belong to the layers; turbulence and fluxes, to the faces between.
Wind is complex, u + iv, with u along the geostrophic wind.
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from propagation.air._thermodynamics import pressure_ratio, volumetric_heat_capacity
from propagation.air.night._longwave import Longwave
from propagation.air.similarity import SIMILARITY, scalar_factor, wind_factor
from propagation.constants import CORRSIN, GRAVITY, LAPSE_RATE
from propagation.units import Array

TOP = 2500.0
MOST_STABLE = 5.0
"""z/L at the lowest level. Beyond it the turbulence has collapsed, and the fluxes are a floor."""

_CORE = SIMILARITY["tofsted"]
_MIXING = 0.548
"""c in eq. 4.27. Then ε = c³ E^(3/2) / l, which gives the logarithmic profile in neutral air."""
_BUOYANT = 0.36
"""c_s in eq. 4.28b."""
_LEAST_ENERGY = 1e-6
_DAY = 86400.0


def stretched_faces(refinement: float) -> Array:
    """Layers are 1 m thick at the ground, and thicken by 2.5% of their height."""
    span = math.log1p(TOP / 40)
    return 40 * np.expm1(np.linspace(0, span, round(40 * span * refinement) + 1))


def force_restore(temperature: float, into_soil: float, deep: float, inertia: float) -> float:
    """The ground's rate of warming. It is exact for a daily wave in even soil."""
    frequency = 2 * math.pi / _DAY
    return math.sqrt(2 * frequency) / inertia * into_soil - frequency * (temperature - deep)


@dataclass
class SingleColumn:
    """The state, in SI, and one implicit step of it."""

    faces: Array
    theta: Array
    """Referred to the ground's pressure."""
    ground: float
    geostrophic: float
    coriolis: float
    roughness: float
    surface_pressure: float
    vapour_density: float | None
    """At the ground. With None, there is no radiation."""
    cooling_rate: float | None
    """Of the ground. With None, it follows its own energy balance."""
    thermal_inertia: float

    def __post_init__(self) -> None:
        self.centres = (self.faces[1:] + self.faces[:-1]) / 2
        self.thickness, self.spacing = np.diff(self.faces), np.diff(self.centres)
        self.reference = self.ground
        self.capacity = float(
            volumetric_heat_capacity.si(np.asarray(self.ground), np.asarray(self.surface_pressure))
        )
        self.wind = np.full(self.centres.size, complex(self.geostrophic))
        self.energy = 0.4 * np.maximum(1 - self.faces[1:-1] / 250, 0) ** 3 + _LEAST_ENERGY
        self.inverse_length = self.friction = self.scale = self.heat_gained = 0.0
        self.radiation = np.zeros(self.faces.size)
        temperature = self.theta - LAPSE_RATE * self.centres
        thinning = np.cumsum([0, *(self.thickness / temperature)])
        self.pressure = self.surface_pressure * pressure_ratio(thinning)
        self.longwave = None
        if self.vapour_density is not None:
            self.longwave = Longwave.of(
                self.faces, self.pressure, temperature[-1], self.vapour_density
            )

    def _surface_length(self, z: Array) -> Array:
        """Eq. 4.28a, and Dyer's form in unstable air."""
        (gamma, beta), zeta = _CORE.momentum, (z + self.roughness) * self.inverse_length
        phi = 1 + beta * zeta if self.inverse_length >= 0 else (1 - gamma * zeta) ** -0.25
        return _CORE.karman * (z + self.roughness) / phi

    def _turbulence(self) -> tuple[Array, Array, Array]:
        """At the inner faces: dθ/dz, the mixing length, and K.

        The paper does not say how it joins the two lengths of eq. 4.28. We add their inverse
        squares, which keeps the surface layer's gradients linear in z/L.
        """
        gradient, speed = (self.theta[1:] - self.theta[:-1]) / self.spacing, np.sqrt(self.energy)
        frequency = np.sqrt(np.maximum(GRAVITY / self.reference * gradient, 1e-20))
        length = 1 / np.hypot(
            1 / self._surface_length(self.faces[1:-1]), frequency / (_BUOYANT * speed)
        )
        return gradient, length, _MIXING * length * speed

    def step(self, seconds: float) -> None:
        lowest, rough = np.asarray(self.centres[0] + self.roughness), np.asarray(self.roughness)
        drag, resistance = (
            float(factor(lowest, rough, np.asarray(self.inverse_length)))
            for factor in (partial(wind_factor, _CORE), partial(scalar_factor, _CORE))
        )
        friction = max(abs(self.wind[0]), 1e-3) / drag
        _, length, diffusivity = self._turbulence()
        conductance, inertia = diffusivity / self.spacing, self.thickness / seconds

        turning = 0.5j * self.coriolis * self.thickness
        departure = self.wind - self.geostrophic
        self.wind = _diffuse(
            inertia + turning,
            conductance,
            inertia * self.wind - turning * (departure - self.geostrophic),
            (friction / drag, 0),
        )
        if self.longwave:
            self.radiation = self.longwave(self.theta - LAPSE_RATE * self.centres, self.ground)
        cooling = (self.radiation[1:] - self.radiation[:-1]) / self.capacity
        self.theta = _diffuse(
            inertia,
            conductance,
            inertia * self.theta - cooling,
            (friction / resistance, self.ground),
        )
        self.friction, self.scale = friction, (self.theta[0] - self.ground) / resistance
        self.heat_gained += seconds * (self.heat_flux + self.radiation[0] - self.radiation[-1])
        inverse = _CORE.karman * GRAVITY * self.scale / (self.reference * friction**2)
        self.inverse_length = min(max(inverse, -MOST_STABLE / lowest), MOST_STABLE / lowest)

        self._step_energy(seconds, length, diffusivity)
        if self.cooling_rate is not None:
            self.ground -= seconds * self.cooling_rate
        else:
            into_soil = -self.radiation[0] - self.heat_flux
            self.ground += seconds * force_restore(
                self.ground, into_soil, self.reference, self.thermal_inertia
            )

    def _step_energy(self, seconds: float, length: Array, diffusivity: Array) -> None:
        """Eq. 4.13a. Every loss is implicit, so the energy stays positive."""
        shear = np.abs((self.wind[1:] - self.wind[:-1]) / self.spacing) ** 2
        buoyancy = GRAVITY / self.reference * (self.theta[1:] - self.theta[:-1]) / self.spacing
        gain = diffusivity * (shear + np.maximum(-buoyancy, 0))
        loss = (
            _MIXING**3 * np.sqrt(self.energy) / length
            + diffusivity * np.maximum(buoyancy, 0) / self.energy
        )
        energy = _diffuse(
            self.spacing * (1 / seconds + 1.5 * loss),
            (diffusivity[1:] + diffusivity[:-1]) / 2 / self.thickness[1:-1],
            self.spacing * (self.energy * (1 / seconds + 0.5 * loss) + gain),
            (diffusivity[0] / 2 / self.thickness[0], (self.friction / _MIXING) ** 2),
        )
        self.energy = np.maximum(energy, _LEAST_ENERGY)

    @property
    def heat_flux(self) -> float:
        """Upward, at the ground."""
        return -self.capacity * self.friction * self.scale

    @property
    def collapsed(self) -> bool:
        """Or so shallow that the grid cannot resolve it."""
        stability = self.inverse_length * (self.centres[0] + self.roughness)
        return stability >= 0.999 * MOST_STABLE or self.depth < 10

    @property
    def depth(self) -> float:
        """Where the stress has fallen to 5% of the ground's, over 0.95."""
        stress = self._turbulence()[2] * np.abs(np.diff(self.wind)) / self.spacing
        share = np.concatenate([[1], stress / self.friction**2, [0]])
        above = int(np.argmax(share < 0.05))
        return (
            float(np.interp(0.05, share[[above, above - 1]], self.faces[[above, above - 1]])) / 0.95
        )

    def ct2(self, near_ground: Array) -> Array:
        """3.2 N ε^(−1/3) with N = K (dθ/dz)²: at heights in the lowest layer, then the inner faces."""
        gradient, length, _ = self._turbulence()
        surface = self._surface_length(near_ground)
        # There, dθ/dz is T*/l, and ε is the shear's production less the buoyancy's loss.
        left = 1 - surface * self.inverse_length / _CORE.karman
        lowest = self.scale**2 / np.cbrt(surface**2 * left)
        return CORRSIN * np.concatenate([lowest, length ** (4 / 3) * gradient**2])


def _diffuse(own: Array, conductance: Array, known: Array, ground: tuple[float, float]) -> Array:
    """Solve own·x − (the flux from both neighbours) = known. `ground` is a conductance and a value."""
    from scipy.linalg import lapack

    diagonal = own.copy()
    diagonal[1:] += conductance
    diagonal[:-1] += conductance
    diagonal[0] += ground[0]
    known[0] += ground[0] * ground[1]
    solve = lapack.zgtsv if np.iscomplexobj(own) else lapack.dgtsv
    return solve(-conductance, diagonal, -conductance, known)[3]
