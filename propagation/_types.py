"""The names in our signatures.

astropy ships no types, so to mypy its classes are `Any`. The two that we return are declared here
as far as their commonest uses; at run time they are astropy's own.
"""

from typing import TYPE_CHECKING, Any, TypeAlias

import astropy.units as u
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, ...]
QuantityLike: TypeAlias = Any

if TYPE_CHECKING:
    import astropy.table

    class Quantity(u.Quantity):  # type: ignore[misc]
        def to(self, unit: Any, equivalencies: Any = ...) -> "Quantity": ...

    class QTable(astropy.table.QTable):  # type: ignore[misc]
        colnames: list[str]
        meta: dict[str, Any]

else:
    Quantity = u.Quantity
