#!/usr/bin/python3
"""Recomputes the ground states that the tests store, with numpy and scipy and none of the library.

    scripts/reference_states.py [NAME ...]
"""
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft, optimize, special

Array = np.ndarray[Any, Any]


@dataclass
class Problem:
    grid: tuple[int, ...]
    half_width: tuple[float, ...]
    trap: tuple[float, ...]
    contact: Any = 0  # β, or the matrix β_jk
    long_range: float = 0
    dipole: int | None = None  # the dipoles' axis; Poisson's kernel without one
    confinement: float = 0  # along z, of a 2D grid whose dipoles point along z
    periodic: tuple[int, ...] = ()
    fractions: tuple[float, ...] = (1,)
    rotation: float = 0
    starts: int = 1


PROBLEMS = {
    "flattened": Problem((48, 48, 64), (8, 8, 12), (1, 1, 0.5), 207.16, -103.58, 2),
    "stretched": Problem((48, 48, 64), (8, 8, 12), (1, 1, 0.5), 207.16, 103.58, 2),
    "triaxial": Problem((80, 56, 48), (12.8, 8, 6), (0.5, 1, 1.5), 332.4918, 441.2167, 2),
    "charged": Problem((48, 48, 48), (8, 8, 6), (1, 1, 2), 0, 10),
    "soliton": Problem((64, 64, 64), (40, 40, 40), (0, 0, 0), 0, -4 * np.pi),
    "line": Problem((128,), (12,), (1,), 62.742),
    "mixture": Problem((96, 96), (9, 9), (1, 1.2), [[200, 120], [120, 150]], fractions=(0.6, 0.4)),
    "layer": Problem((80, 80), (9, 9), (1, 1), 100, 40, 2, confinement=0.25),
    "tube": Problem((48, 48, 8), (7.5, 7.5, 2), (1, 1, 0), 150, 120, 1, periodic=(2,)),
    **{f"rotating-{omega}": Problem((96, 96), (9, 9), (1, 1), 500, rotation=omega, starts=12)
       for omega in (0, 0.25, 0.5, 0.6, 0.7)},
}


def wavenumbers(size: int, spacing: float) -> Array:
    return np.asarray(2 * np.pi * fft.fftfreq(size, spacing))


def diffusion(times: Array, size: int, spacing: float) -> Array:
    """What exp(−tk²) becomes on a free axis: the transform of its kernel, cut off at ±size/2."""
    x = spacing * fft.fftfreq(size, 1 / size)
    nodes, weights = special.roots_legendre(4 * size)
    k = np.pi / spacing * nodes
    t = times[:, None]
    band_limited = (np.exp(-t * k**2) * weights / 2) @ np.cos(np.outer(k, x))
    sampled = spacing * np.exp(-x**2 / (4 * t)) / np.sqrt(4 * np.pi * t)
    return np.asarray(fft.fft(np.where(t < 4 * spacing**2, band_limited, sampled)).real)


def symbol(problem: Problem, spacing: Array) -> Array:
    """The kernel's multiplier, with the free axes doubled, from 1/k² = ∫ exp(−tk²) dt."""
    times = np.exp(np.arange(-40, 80, 3 / 16))
    sizes = [n if axis in problem.periodic else 2 * n for axis, n in enumerate(problem.grid)]
    k = list(map(wavenumbers, sizes, spacing))
    factors = [np.exp(-times[:, None] * k[axis]**2) if axis in problem.periodic
               else diffusion(times, n, spacing[axis]) for axis, n in enumerate(sizes)]
    weights = 3 / 16 * times
    if width := problem.confinement:
        weights /= np.sqrt(2 * np.pi) * (width**2 + 2 * times)**1.5
        return np.asarray(3 * np.einsum("t,ti,tj", weights, *factors)
                          - 1 / (np.sqrt(2 * np.pi) * width))
    poisson: Array = np.einsum("t,ti,tj,tk", weights, *factors)
    return poisson if problem.dipole is None else 3 * np.ix_(*k)[problem.dipole]**2 * poisson - 1


def solve(problem: Problem, seed: int) -> tuple[float, Array]:
    """L-BFGS on u, where ψ is (4 − ½Δ)^(−½) u, normalised. Gives the energy and each μ."""
    spacing = 2 * np.array(problem.half_width) / problem.grid
    volume, axes = spacing.prod(), tuple(range(1, len(spacing) + 1))
    x = np.ix_(*[(np.arange(n) - n / 2) * h for n, h in zip(problem.grid, spacing)])
    k = np.ix_(*map(wavenumbers, problem.grid, spacing))
    kinetic = np.asarray(sum(each**2 for each in k)) / 2
    trap = sum((omega * each)**2 for omega, each in zip(problem.trap, x)) / 2
    kernel = problem.long_range * symbol(problem, spacing) if problem.long_range else None
    fractions = np.reshape(problem.fractions, [-1] + [1] * len(axes))
    shape = (len(fractions), *problem.grid)

    def multiply(factor: Array, field: Array) -> Array:
        return np.asarray(fft.ifftn(factor * fft.fftn(field, axes=axes), axes=axes))

    def integrate(a: Array, b: Array) -> Array:
        return np.asarray(volume * (a.conj() * b).real.sum(axes, keepdims=True))

    def evaluate(u: Array) -> tuple[float, Array, Array]:
        psi = multiply((4 + kinetic)**-0.5, u.view(complex).reshape(shape))
        scale = np.sqrt(fractions / integrate(psi, psi))
        psi *= scale
        density = abs(psi)**2
        field = np.tensordot(np.atleast_2d(problem.contact), density, 1)
        if kernel is not None:
            padded = fft.ifftn(kernel * fft.fftn(density[0], kernel.shape)).real
            field += padded[tuple(map(slice, problem.grid))]
        h_psi = multiply(kinetic, psi) + (trap + field) * psi
        if problem.rotation:
            h_psi -= problem.rotation * (x[0] * multiply(k[1], psi) - x[1] * multiply(k[0], psi))
        mu = integrate(psi, h_psi) / fractions
        energy = float((mu * fractions - integrate(field, density) / 2).sum())
        gradient = multiply((4 + kinetic)**-0.5, 2 * volume * scale * (h_psi - mu * psi))
        return energy, gradient.ravel().view(float), mu.ravel()

    guess = np.ones(shape, complex) * np.exp(-sum((4 * each / each.min())**2 for each in x) / 2)
    for place in np.random.default_rng(seed).uniform(-2.5, 2.5, (seed, 2)):
        guess *= np.exp(1j * np.arctan2(x[1] - place[1], x[0] - place[0]))  # a vortex
    found = optimize.minimize(lambda u: evaluate(u)[:2], guess.ravel().view(float), jac=True,
                              method="L-BFGS-B", options={"ftol": 0, "gtol": 0, "maxiter": 3000})
    return evaluate(found.x)[::2]


def main() -> None:
    for name in sys.argv[1:] or PROBLEMS:
        if name not in PROBLEMS:
            sys.exit(f"Unknown problem {name}; choose from {', '.join(PROBLEMS)}")
        results = [solve(PROBLEMS[name], seed) for seed in range(PROBLEMS[name].starts)]
        energy, mu = min(results, key=lambda result: result[0])
        print(f"{name:14} E = {energy:.8f}  mu =", *(f"{each:.7f}" for each in mu), flush=True)


if __name__ == "__main__":
    main()
