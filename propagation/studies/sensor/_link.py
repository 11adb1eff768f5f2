"""A laser link's part of a study: the beam at the receiver, and its fades."""

from dataclasses import dataclass

from propagation._errors import warn
from propagation.optics import Beam, Link, Path
from propagation.profiles import Profile
from propagation.units import Quantity, QuantityLike


@dataclass(frozen=True, eq=False)
class LinkStudy:
    """A beam along a path to a receiver, and the fades that are asked about."""

    beam: Beam
    path: Path
    receiver_aperture: QuantityLike
    fade_probability: QuantityLike
    """At which the margins are given."""
    fade_depth: QuantityLike
    """At which the probabilities are given."""

    def through(self, profile: Profile) -> Link:
        """The beam at the receiver, for a profile or a batch of them."""
        return self.beam.through(profile, self.path, aperture=self.receiver_aperture)

    def results(self, link: Link) -> dict[str, Quantity]:
        """What the turbulence changes, by name. Fades are gamma-gamma unless they say otherwise."""
        fading = link.fading
        return {
            "long_term_radius": link.long_term_radius,
            "wander": link.wander,
            "beam_scintillation_index": link.scintillation_index,
            "received_scintillation_index": fading.index,
            "fade_probability": fading.probability(self.fade_depth),
            "fade_margin": fading.margin(self.fade_probability),
            "log_normal_fade_probability": fading.probability(self.fade_depth, "log-normal"),
            "log_normal_fade_margin": fading.margin(self.fade_probability, "log-normal"),
        }

    def summary(self, link: Link) -> dict[str, Quantity]:
        """The results of a single link and its radius in a vacuum, with its flag as a note."""
        results = {"vacuum_radius": link.vacuum_radius, **self.results(link)}
        if link.flag:
            warn(str(link.flag))
        return results
