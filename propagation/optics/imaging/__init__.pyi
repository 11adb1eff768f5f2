from ._diffraction import diffraction_mtf as diffraction_mtf
from ._imager import Image as Image
from ._imager import Imager as Imager
from ._picture import MOST_PIXELS as MOST_PIXELS
from ._picture import as_seen as as_seen
from ._picture import bar_target as bar_target
