"""The published sets of coefficients for Monin-Obukhov similarity."""

from dataclasses import dataclass

from propagation._errors import choose


@dataclass(frozen=True)
class Similarity:
    """A published set of coefficients, with the von Kármán constant that it was fitted with.

    With ζ = z/L, C_T² z^(2/3) / T*² is c₁ (1 − c₂ζ)^(−2/3) in unstable air, and
    c₁ (1 + c₂ζ^(2/3)) in stable air. `SIMILARITY` holds the sets by name.

    Parameters
    ----------
    source : str
        Where the set is published.
    karman : float
        The von Kármán constant.
    unstable, stable : pair of float
        (c₁, c₂) of C_T², on each side of neutral.
    momentum : pair of float
        (γ, β) of the wind shear over its neutral value: (1 − γζ)^(−1/4), and 1 + βζ.
    heat : pair of float
        (γ, β) of the temperature gradient over its neutral value: (1 − γζ)^(−1/2), and 1 + βζ.
    diffusivity_ratio : float
        The diffusivity of heat over that of momentum, in neutral air.
    """

    source: str
    karman: float
    unstable: tuple[float, float]
    stable: tuple[float, float]
    momentum: tuple[float, float] = (16, 5)
    heat: tuple[float, float] = (16, 5)
    diffusivity_ratio: float = 1.0


SIMILARITY = {
    "wyngaard": Similarity(
        "Wyngaard and others (1971), as in Thiermann and Kohnle (1988), eqs. 3, 4 and 9",
        karman=0.35,
        unstable=(4.9, 7.0),
        stable=(4.9, 2.4),
        momentum=(15, 4.7),
        heat=(9, 6.5),
        diffusivity_ratio=1.35,
    ),
    "tofsted": Similarity("Tofsted and others (2006), eqs. 15 and 19", 0.4, (4.9, 7.0), (4.9, 2.4)),
    "andreas": Similarity("Andreas (1988)", 0.4, (4.9, 6.1), (4.9, 2.2)),
    "li": Similarity("Li and others (2012)", 0.4, (6.7, 14.9), (4.5, 1.3)),
    "kooijmans-hartogensis": Similarity(
        "Kooijmans and Hartogensis (2016)", 0.4, (5.6, 6.5), (5.5, 1.1)
    ),
}
"""The published sets of coefficients: a `Similarity` for each name."""


def similarity_named(name: str) -> Similarity:
    """The set of that name. An unknown one is refused as the argument `similarity`."""
    return SIMILARITY[choose("similarity", name, SIMILARITY)]
