"""A quench: the dipolar interaction is switched on at once, and the cloud's widths oscillate. The
energy must stay constant."""
import freespace

gas = freespace.Schrodinger(grid=(32, 32, 48), half_width=(6.4, 6.4, 12), trap=(1, 1, 0.5),
                            contact=100, kernel="dipolar")
run = gas.evolve(gas.ground_state(), time=12, dt=0.025, interval=8, long_range=50)
run.plot().savefig("nls_quench.png", dpi=80, bbox_inches="tight")

drift = abs(run.energy / run.energy[0] - 1).max()
print(f"Largest relative error in the energy: {drift:.1e}")
assert drift < 1e-4
