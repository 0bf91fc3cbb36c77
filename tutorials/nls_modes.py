"""Collective modes of a dipolar condensate. A mode changes the density by 2ψ(u + v) cos ωt. By
Kohn's theorem the cloud sloshes at the trap's frequencies, whatever the interaction."""
import freespace
from matplotlib import pyplot

gas = freespace.Schrodinger(grid=(24, 20, 28), half_width=(5.6, 3.8, 8.4), trap=(1, 2, 0.5),
                            contact=20, long_range=10, kernel="dipolar")
state = gas.ground_state()
modes = gas.modes(state, 4)
x, _, z = state.axes

figure, plots = pyplot.subplots(1, 4, figsize=(7, 2.6), layout="constrained")
for plot, frequency, change in zip(plots, modes.frequencies, state.psi * (modes.u + modes.v)):
    peak = abs(change).max()
    plot.pcolormesh(x, z, change[:, 10].T, shading="gouraud", cmap="RdBu_r", vmin=-peak, vmax=peak)
    plot.set(title=f"ω = {frequency:.6f}", xlabel="x", xlim=(-4, 4), ylim=(-6, 6), aspect="equal")
plots[0].set_ylabel("z")
figure.savefig("nls_modes.png", dpi=90, bbox_inches="tight")

error = max(abs(modes.frequencies - trap).min() for trap in (0.5, 1))
print(f"Largest error in a Kohn frequency: {error:.1e}")
assert error < 1e-6
