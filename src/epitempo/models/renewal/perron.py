"""The dominant eigenpair of one march round the period: by repeating it, and by Arnoldi's method if that is slow."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from epitempo.errors import SolverError
from epitempo.result import Floats

MAX_REPEATS = 12
SLOW = 0.05  # a repeat that leaves more than this of the residual hands over to Arnoldi
MAX_BASIS = 160
MAX_ENTRIES = 20_000_000  # in Arnoldi's basis: 160 MB
RESTARTS = 4

March = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Mode(NamedTuple):
    """An eigenfunction, each row of `values` times e to its scale, with the log of its eigenvalue."""

    values: Floats
    scales: Floats
    log_multiplier: float
    residual: float
    """The largest change of any row in one march, relative to that row."""


def dominant(march: March, values: Floats, scales: Floats, tolerance: float) -> Mode:
    """Start from a positive function. The caller judges the residual, which is infinite if the march flips its sign."""
    mode = _repeated(march, values, scales, tolerance)
    for _ in range(RESTARTS):
        if mode.residual <= tolerance:
            break
        before, mode = mode, _repeated(march, _arnoldi(march, mode, tolerance), mode.scales, tolerance)
        if mode.residual == before.residual == np.inf:
            break
    return mode


def _repeated(march: March, values: Floats, scales: Floats, tolerance: float) -> Mode:
    residuals = [np.inf, np.inf]
    for _ in range(MAX_REPEATS):
        image, image_scales = march(values, scales)
        alive = np.isfinite(image_scales)
        if not alive.any():
            raise SolverError("the chains of infection that outlast a period are too rare to follow")
        lift, multiplier, residual = 0.0, 1.0, np.inf
        if settled := np.array_equal(alive, np.isfinite(scales)):
            rise = image_scales[alive] - scales[alive]
            lift = rise.max()
            before, after = values[alive], image[alive] * np.exp(rise - lift)[:, None]
            multiplier = np.vdot(before, after) / np.vdot(before, before)
            if multiplier > 0:
                residual = np.abs(after / multiplier - before).max()
        values, scales = image, image_scales - image_scales.max()
        if residual <= tolerance or (settled and residual >= SLOW * residuals[-1] and len(residuals) > 3):
            break
        residuals.append(residual)
    return Mode(values, scales, lift + math.log(abs(multiplier) or 1), residual)


def _arnoldi(march: March, near: Mode, tolerance: float) -> Floats:
    """The Ritz vector furthest right, in the scales of `near`. Saad (2011), Numerical Methods for Large
    Eigenvalue Problems, algorithm 6.2, with the orthogonalisation done twice.
    """
    alive = np.isfinite(near.scales)
    size = min(MAX_BASIS, MAX_ENTRIES // near.values.size)
    basis, hessenberg = np.empty((size + 1, near.values.size)), np.zeros((size + 1, size))
    basis[0] = near.values.ravel() / np.linalg.norm(near.values)
    lift, check = near.log_multiplier, 6
    for count in range(1, size + 1):
        image, scales = march(basis[count - 1].reshape(near.values.shape), near.scales)
        rise = np.where(alive, scales - np.where(alive, near.scales, 0) - lift, -np.inf)
        vector = np.ravel(image * np.exp(np.minimum(rise, 200))[:, None])
        for _ in range(2):
            shares = basis[:count] @ vector
            hessenberg[:count, count - 1] += shares
            vector -= shares @ basis[:count]
        hessenberg[count, count - 1] = length = np.linalg.norm(vector)
        exhausted = count == size or length <= 1e-15 * np.abs(hessenberg[:count, :count]).max()
        if count == check or exhausted:
            roots, vectors = np.linalg.eig(hessenberg[:count, :count])
            best = vectors[:, roots.real.argmax()]
            if exhausted or length * abs(best[-1]) * math.sqrt(len(alive)) < 0.1 * tolerance * roots.real.max():
                break
            check += 2 + count // 3
        basis[count] = vector / length
    found = (best.real @ basis[:count]).reshape(near.values.shape)
    return found / math.copysign(np.abs(found).max(), found[:, 0].sum())
