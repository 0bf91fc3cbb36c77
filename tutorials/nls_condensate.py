"""A dipolar condensate in a cigar-shaped trap. Dipoles along z attract head to tail, so the cloud
stretches along z; with the opposite sign it flattens."""
import freespace
from matplotlib import pyplot

# From a separate conjugate-gradient code, on this grid.
KNOWN_ENERGY = {-103.58: 2.95844471, 103.58: 2.55925415}

gas = freespace.Schrodinger(grid=(48, 48, 64), half_width=(8, 8, 12), trap=(1, 1, 0.5),
                            contact=207.16, kernel="dipolar")
states = {strength: gas.ground_state(long_range=strength) for strength in (-103.58, 0, 103.58)}

figure, plots = pyplot.subplots(1, 3, figsize=(7, 2.6), layout="constrained")
for plot, (strength, state) in zip(plots, states.items()):
    x, _, z = state.axes
    image = plot.pcolormesh(x, z, state.density[:, 24].T, shading="gouraud", cmap="Blues", vmin=0,
                            vmax=0.023)
    plot.set(title=f"λ = {strength}", xlabel="x", xlim=(-5, 5), ylim=(-6.5, 6.5), aspect="equal")
plots[0].set_ylabel("z")
figure.colorbar(image, label="|ψ|²")
figure.savefig("nls_condensate.png", dpi=90, bbox_inches="tight")

error = max(abs(states[strength].energy - energy) for strength, energy in KNOWN_ENERGY.items())
print(f"Largest error in the energy: {error:.1e}")
assert error < 1e-7
