from ._beam import Beam as Beam
from ._beam import Link as Link
from ._fading import Fading as Fading
