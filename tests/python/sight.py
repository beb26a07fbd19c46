"""Finding the walker in a picture, by the floor that they stand on."""

import numpy as np

# The floor, and the colour of the first source.
LIGHT = ((255, 255, 255), (0, 114, 178))
DARK = ((30, 36, 45), (86, 180, 233))


def pixels_of(image, colour, tolerance):
    difference = np.abs(np.asarray(image.convert("RGB"), dtype=int) - colour).max(axis=2)
    return difference <= tolerance


def floor_box(image, theme, tolerance):
    """Left, top, right and bottom of the room, less the target at its right end."""
    floor = pixels_of(image, theme[0], tolerance)
    (columns,) = np.nonzero(floor.sum(axis=0) > floor.sum(axis=0).max() / 2)
    (rows,) = np.nonzero(floor.sum(axis=1) > floor.sum(axis=1).max() / 2)
    return columns[0], rows[0], columns[-1] + 1, rows[-1] + 1


def find_walker(image, theme=LIGHT, tolerance=3):
    """Their centre and diameter in metres, and their pixel; or None."""
    if pixels_of(image, theme[0], tolerance).mean() < 0.1:
        return None
    left, top, right, bottom = floor_box(image, theme, tolerance)
    ys, xs = np.nonzero(pixels_of(image.crop((left, top, right, bottom)), theme[1], 8 * tolerance))
    if len(xs) < 20:
        return None
    scale = (right - left) / 19
    x, y = (xs.min() + xs.max() + 1) / 2, (ys.min() + ys.max() + 1) / 2
    return x / scale, 10 - y / scale, (np.ptp(xs) + 1) / scale, (int(left + x), int(top + y))
