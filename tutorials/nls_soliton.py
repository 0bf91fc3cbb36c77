#!/usr/bin/env python3
"""The Schrödinger–Newton soliton, a boson star held together by its own gravity. λ = −4π makes the
attraction 1/r. Twice its energy is Pekar's constant."""
import math

from nls_tools import finish, load, nodes, panels, run

PEKAR = -0.1085128
result = run(f"-grid 64,64,64 -half_width 40 -nls_trap 0 -nls_nonlocal {-4 * math.pi} "
             "-output psi.npy")
radius, psi = nodes(64, 40)[32:], load("psi.npy")[32:, 32, 32]

figure, (core, tail) = panels(2)
core.plot(radius, psi ** 2, "o-")
core.set(xlabel="r", ylabel="|ψ|²", xlim=(0, 12), title=f"2E = {2 * result['energy']:.7f}")

# Far out the potential is −1/r, and ψ falls as r^(1/κ − 1) e^(−κr), with κ² = −2μ.
kappa = math.sqrt(-2 * result["mu"])
law = radius[6:] ** (1 / kappa - 1) * math.e ** (-kappa * radius[6:])
tail.semilogy(radius, psi, "o", markersize=4, label="computed")
tail.semilogy(radius[6:], law * psi[20] / law[14], label="Coulomb tail")
tail.set(xlabel="r", ylabel="ψ")
tail.legend()
finish(figure, "Absolute error in the Pekar constant", abs(2 * result["energy"] - PEKAR), 1e-7)
