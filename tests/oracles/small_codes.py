"""Small codes whose distances are known, and elimination, which decodes erasures as well as anything can."""

import numpy as np

from layercover import codes

FIVE = ["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"]
EIGHT = ["XXXXXXXX", "ZZZZZZZZ", "IXIXYZYZ", "IXZYIXZY", "IYXZXZIY"]


def steane():
    hamming = [[column >> row & 1 for column in range(1, 8)] for row in range(3)]
    return codes.CssCode(hamming, hamming, name="steane")


def rotated_surface(distance):
    of_x, of_z = [], []
    for top in range(-1, distance):
        for left in range(-1, distance):
            face = np.zeros((distance, distance), int)
            face[max(top, 0) : top + 2, max(left, 0) : left + 2] = 1
            is_x = (top + left) % 2 == 0
            if face.sum() == 4 or (face.sum() == 2 and (top in (-1, distance - 1)) == is_x):
                (of_x if is_x else of_z).append(face.ravel())
    return codes.CssCode(of_x, of_z, name=f"rotated{distance}")


def xzzx(distance):
    """The rotated surface code with a Hadamard on every other qubit."""
    css = rotated_surface(distance)
    x_part = np.vstack([css.hx.toarray(), np.zeros(css.hz.shape, int)])
    z_part = np.vstack([np.zeros(css.hx.shape, int), css.hz.toarray()])
    turned = np.arange(css.n) % 2 == 1
    return codes.StabiliserCode(
        np.hstack([np.where(turned, z_part, x_part), np.where(turned, x_part, z_part)])
    )


def by_elimination(matrix, erased, syndrome):
    """A correction on the erased bits that gives the syndrome."""

    def as_number(bits):
        return int.from_bytes(np.packbits(bits).tobytes())

    def reduced(value, bits):
        while value.bit_length() in pivots:
            other, its_bits = pivots[value.bit_length()]
            value, bits = value ^ other, bits ^ its_bits
        return value, bits

    pivots = {}
    for bit in np.flatnonzero(erased).tolist():
        value, bits = reduced(as_number(matrix[:, bit]), 1 << bit)
        if value:
            pivots[value.bit_length()] = (value, bits)
    left, bits = reduced(as_number(syndrome), 0)
    assert not left
    return np.array([bits >> bit & 1 for bit in range(matrix.shape[1])], np.uint8)
