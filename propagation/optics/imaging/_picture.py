"""A scene as a camera would show it."""

import numpy as np

from propagation._checks import single
from propagation._errors import InputError
from propagation.optics.imaging._imager import Image
from propagation.units import Array, QuantityLike, kinds, to_si

MOST_PIXELS = 16_000_000


def bar_target(size: int = 480) -> Array:
    """Four groups of three bars, each half as wide as the last; the widest have 6 cycles a side."""
    picture = np.full((size, size), 0.25)
    for group, (left, top) in enumerate([(0.06, 0.06), (0.62, 0.06), (0.62, 0.45), (0.62, 0.72)]):
        bar = round(size / 12 / 2**group)
        x, y = round(left * size), round(top * size)
        for start in range(x, x + 5 * bar, 2 * bar):
            picture[y : y + 5 * bar, start : start + bar] = 0.9
    return picture


def as_seen(
    picture: QuantityLike, width: QuantityLike, image: Image, *, extinction: QuantityLike = 0.0
) -> Array:
    """Blur a picture by the system's MTF, fade it, and sample it on the camera's pixels.

    `picture` is (rows, columns) or (rows, columns, colours) of brightness from 0 to 1, and spans
    `width` at the path's far end. The result has the same shape. It is the mean image: there is no
    noise, and no warping.
    """
    from scipy.fft import dctn, idctn

    scene = to_si(picture, "picture", kinds.fraction)
    if scene.ndim not in (2, 3) or not 4 <= scene.shape[0] * scene.shape[1] <= MOST_PIXELS:
        raise InputError(
            f"give rows and columns, with up to {MOST_PIXELS:,} pixels", argument="picture"
        )
    if image.effects.shape or image.effects.path.is_star:
        raise InputError("a picture needs a single profile, and a single finite path")
    distance = float(image.effects.path._length)
    step = single(width, "width", kinds.length) / scene.shape[1] / distance
    # Cosine transforms mirror the picture at its edges, so that nothing wraps around.
    down, across = (np.arange(n) / (2 * n * step) for n in scene.shape[:2])
    radial = np.linspace(0, 1, 4000) ** 2 * np.hypot(down[-1], across[-1])
    transfer = np.interp(np.hypot(down[:, None], across), radial, image._optics(radial))
    transfer *= image._detector(across, down[:, None]) * np.exp(
        -single(extinction, "extinction", kinds.extinction) * distance
    )
    transfer[0, 0] = 1
    seen = idctn(
        dctn(scene, axes=(0, 1)) * transfer.reshape(transfer.shape + (1,) * (scene.ndim - 2)),
        axes=(0, 1),
    )
    pitch = max(0 if image.imager.ifov is None else image.imager.ifov.value / step, 1)
    for axis, count in enumerate(scene.shape[:2]):
        centres = (np.arange(count) // pitch + 0.5) * pitch
        seen = seen.take(np.minimum(centres.astype(int), count - 1), axis)
    return np.clip(seen, 0, 1)
