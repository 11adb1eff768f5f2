from ._composites import Composite as Composite
from ._composites import design_composites as design_composites
from ._counts import indices_from_counts as indices_from_counts
from ._instrument import Instrument as Instrument
from ._inversion import Inversion as Inversion
from ._inversion import invert as invert
from ._saturation import Saturation as Saturation
