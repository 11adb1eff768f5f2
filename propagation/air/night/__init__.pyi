from ._scaled import ScaledNight as ScaledNight
from ._scaled import ScaledProfile as ScaledProfile
from ._scaled import scaled_night as scaled_night
from ._setup import TOP as TOP
from ._setup import NightSetup as NightSetup
from ._simulation import NightState as NightState
from ._simulation import simulate_night as simulate_night
