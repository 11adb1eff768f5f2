"""What the rest of `profiles` offers through this door."""

from propagation.profiles._catalogue import is_built_in, required_fields, saved_class, saved_name
from propagation.profiles._function import as_profile
from propagation.profiles._model import HIGHEST, LOWEST, member_of
from propagation.profiles._wind import NAMED_WINDS, as_wind

__all__ = [
    "HIGHEST",
    "LOWEST",
    "NAMED_WINDS",
    "as_profile",
    "as_wind",
    "is_built_in",
    "member_of",
    "required_fields",
    "saved_class",
    "saved_name",
]
