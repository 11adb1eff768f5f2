"""Element sets of satellites that do not exist. Their epoch is noon UTC of 9 April 2024."""

from sgp4.io import fix_checksum


def elements(
    number=99001, inclination=97.6, node=120, eccentricity=0.001, turns=15.05, drag="10000-3"
):
    """By default a polar orbit at about 550 km. `turns` is the number of orbits in a day."""
    first = f"1 {number:05}U 24999A   24100.50000000  .00000000  00000-0  {drag} 0  999"
    second = (
        f"2 {number:05} {inclination:8.4f} {node:8.4f} {round(eccentricity * 1e7):07}  90.0000 "
        f"270.0000 {turns:11.8f}    1"
    )
    return fix_checksum(first), fix_checksum(second)


POLAR = elements()
ECCENTRIC = elements(99002, inclination=63.4, eccentricity=0.7, turns=2.006)
# At the epoch, Greenwich's sidereal angle is 18.2°. So this one is over the prime meridian.
STATIONARY = elements(99003, inclination=0.01, node=18.2, eccentricity=0, turns=1.0027)
