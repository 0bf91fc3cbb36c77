"""The Schrödinger–Newton soliton, a boson star held together by its own gravity. λ = −4π makes the
attraction 1/r. Twice its energy is Pekar's constant."""
import math

import freespace
from matplotlib import pyplot

PEKAR = -0.1085128

state = freespace.Schrodinger(grid=(64, 64, 64), half_width=40, trap=0,
                              long_range=-4 * math.pi).ground_state()
radius, psi = state.axes[0][32:], state.psi[32:, 32, 32]

figure, (core, tail) = pyplot.subplots(1, 2, figsize=(7, 2.6), layout="constrained")
core.plot(radius, psi**2, "o-")
core.set(xlabel="r", ylabel="|ψ|²", xlim=(0, 12), title=f"2E = {2 * state.energy:.7f}")

# Far out the potential is −1/r, and ψ falls as r^(1/κ − 1) e^(−κr), with κ² = −2μ.
kappa = math.sqrt(-2 * state.mu)
law = radius[6:] ** (1 / kappa - 1) * math.e ** (-kappa * radius[6:])
tail.semilogy(radius, psi, "o", markersize=4, label="computed")
tail.semilogy(radius[6:], law * psi[20] / law[14], label="Coulomb tail")
tail.set(xlabel="r", ylabel="ψ")
tail.legend()
figure.savefig("nls_soliton.png", dpi=90, bbox_inches="tight")

error = abs(2 * state.energy - PEKAR)
print(f"Absolute error in the Pekar constant: {error:.1e}")
assert error < 1e-7
