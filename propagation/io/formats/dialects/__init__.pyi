from ._dialect import Dialect as Dialect
from ._dialect import built_in_dialect as built_in_dialect
from ._dialect import dialect_called as dialect_called
from ._reading import interpreted as interpreted
from ._reading import read_dialect as read_dialect
