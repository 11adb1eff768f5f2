"""Making a formula in SI into a public function of quantities."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, Protocol, cast

from propagation._checks import check_shapes, to_si
from propagation._kinds import Kind
from propagation._types import Array, Quantity

_Parameters = ParamSpec("_Parameters")


class Checked(Protocol[_Parameters]):
    """A function of quantities that `checked` made. It has the parameters of its formula."""

    @property
    def si(self) -> Callable[_Parameters, Array]:
        """The formula itself: plain SI arrays in and out, with no checks."""

    def __call__(self, *args: _Parameters.args, **kwargs: _Parameters.kwargs) -> Quantity:
        """Check the arguments, and give the formula's result with its unit.

        Parameters
        ----------
        *args, **kwargs
            Those of the formula, as quantities.

        Returns
        -------
        Quantity [the unit given to `checked`]
            The formula's result.
        """


def checked(
    unit: Any, shown: Any = None, /, **expected: Kind
) -> Callable[[Callable[_Parameters, Array]], Checked[_Parameters]]:
    """Make a formula of plain SI arrays into a function of quantities.

    Parameters
    ----------
    unit : astropy unit
        The SI unit of the formula's result.
    shown : astropy unit, optional
        The unit to give the result in, where custom prefers another than SI.
    **expected : Kind
        The kind of each physical argument. These are checked, converted to SI, and must broadcast.

    Returns
    -------
    callable
        A decorator. The function that it makes keeps the bare formula as its attribute `si`.

    Examples
    --------
    >>> from propagation.units import checked, kinds
    >>> @checked(u.m, distance=kinds.length, wavelength=kinds.wavelength)
    ... def fresnel_scale(distance, wavelength):
    ...     return np.sqrt(distance * wavelength)
    >>> print(f"{fresnel_scale(10 * u.km, '1 um'):.2f}")
    0.10 m
    """

    def decorate(formula: Callable[_Parameters, Array]) -> Checked[_Parameters]:
        signature = inspect.signature(formula)
        bare: Callable[..., Array] = formula
        optional = {name for name, each in signature.parameters.items() if each.default is None}

        @functools.wraps(formula)
        def public(*args: Any, **kwargs: Any) -> Quantity:
            arguments = signature.bind(*args, **kwargs).arguments
            values = {
                name: to_si(arguments[name], name, kind)
                for name, kind in expected.items()
                if name in arguments and not (arguments[name] is None and name in optional)
            }
            check_shapes(**values)
            result = bare(**(arguments | values)) * unit
            return result if shown is None else result.to(shown)

        public.__annotations__ = formula.__annotations__ | {"return": Quantity}
        vars(public).update(si=formula, __signature__=signature.replace(return_annotation=Quantity))
        return cast("Checked[_Parameters]", public)

    return decorate
