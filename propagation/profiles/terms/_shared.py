"""What the rest of `profiles` offers through this door."""

from propagation.profiles._function import as_profile
from propagation.profiles._model import HIGHEST, LOWEST

__all__ = ["HIGHEST", "LOWEST", "as_profile"]
