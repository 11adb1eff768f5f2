from ._beam import Beam as Beam
from ._coupling import single_mode_coupling as single_mode_coupling
from ._distributions import FADE_MODELS as FADE_MODELS
from ._fades import METHODS as METHODS
from ._fading import Fading as Fading
from ._link import Link as Link
from ._link import gaussian_intensity as gaussian_intensity
