from ._position import CLOUD_WEIGHTS as CLOUD_WEIGHTS
from ._position import SOLAR_CONSTANT as SOLAR_CONSTANT
from ._position import Sun as Sun
from ._position import irradiance_from_cloud as irradiance_from_cloud
from ._position import irradiance_under as irradiance_under
from ._position import solar_elevation as solar_elevation
from ._position import sun_from as sun_from
