from ._shared import HIGHEST as HIGHEST
from ._shared import LOWEST as LOWEST
from ._shared import NAMED_WINDS as NAMED_WINDS
from ._shared import as_profile as as_profile
from ._term import Term as Term
from ._term import WindSampler as WindSampler
from ._term import diverges_at_ground as diverges_at_ground
from ._term import terms_of as terms_of
