"""A self-bound dipolar droplet. With no trap, the dipoles' attraction beats the contact repulsion,
and the Lee–Huang–Yang term stops the collapse. The energies must obey the virial identity."""
import freespace
from matplotlib import pyplot

state = freespace.Schrodinger(grid=(60, 60, 48), half_width=(6, 6, 15), trap=0, contact=200,
                              long_range=400, lhy=400, kernel="dipolar").ground_state()
x, _, z = state.axes

figure, (plane, cuts) = pyplot.subplots(1, 2, figsize=(7, 2.6), layout="constrained")
image = plane.pcolormesh(x, z, state.density[:, 30].T, shading="gouraud", cmap="Blues")
figure.colorbar(image, label="|ψ|²")
plane.set(xlabel="x", ylabel="z", ylim=(-9, 9), aspect="equal", title=f"E = {state.energy:.5f}")
cuts.plot(x, state.density[:, 30, 24], label="along x")
cuts.plot(z, state.density[30, 30, :], label="along z")
cuts.set(xlabel="position", xlim=(-9, 9))
cuts.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=2, frameon=False)
figure.savefig("nls_droplet.png", dpi=90, bbox_inches="tight")

virial = 2 * state.kinetic + 3 * (state.contact + state.long_range) + 4.5 * state.lhy
print(f"Relative error in the virial identity: {abs(virial / state.kinetic):.1e}")
assert abs(virial) < 1e-4 * state.kinetic
