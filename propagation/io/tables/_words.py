"""A heading reduced to what tells it from others."""

import re
import unicodedata

_SIGNS_IN_WORDS = str.maketrans(
    {"*": "star", "∗": "star", "δ": "delta", "∆": "delta", "σ": "sigma", "θ": "theta", "τ": "tau"}
    | {"′": "prime", "±": "error"}
)
"""Without these, `T*`, `ΔT` and `σT` would each be a temperature."""


def squeeze(text: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    plain = unicodedata.normalize("NFKD", text).lower().replace("**", "^")
    return re.sub(r"[\W_]", "", plain.translate(_SIGNS_IN_WORDS))
