from ._means import mean_cn2 as mean_cn2
from ._means import mean_over_heights as mean_over_heights
