from ._compression import compress as compress
from ._fluctuation import path_fluctuation as path_fluctuation
from ._fluctuation import random_columns as random_columns
from ._slabs import FINE_EDGES as FINE_EDGES
from ._slabs import as_layers as as_layers
from ._slabs import slab_moments as slab_moments
