"""The units of turbulence, and the checks that turn an argument into plain SI numbers."""

from typing import TypeAlias

from propagation import _kinds, _types
from propagation._checks import to_si
from propagation._formulas import Checked, checked
from propagation._kinds import Kind, kinds

__all__ = [
    "CN2",
    "CN2_INTEGRAL",
    "CT2",
    "Array",
    "Checked",
    "Kind",
    "Quantity",
    "QuantityLike",
    "Shape",
    "checked",
    "kinds",
    "to_si",
]

CN2 = _kinds.CN2
"""The unit of Cn², m^-2/3."""
CN2_INTEGRAL = _kinds.CN2_INTEGRAL
"""The unit of Cn² integrated over a distance, m^1/3."""
CT2 = _kinds.CT2
"""The unit of C_T², K² m^-2/3."""

Array: TypeAlias = _types.Array
"""The type of a plain numpy array. Where it holds a physical value, that is in SI."""
Shape: TypeAlias = _types.Shape
"""The type of an array's shape."""
Quantity: TypeAlias = _types.Quantity
"""The type of a physical result: astropy's Quantity."""
QuantityLike: TypeAlias = _types.QuantityLike
"""The type of a physical argument: whatever `to_si` takes."""
