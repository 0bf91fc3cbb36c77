#!/usr/bin/env python3
"""A self-bound dipolar droplet. With no trap, the dipoles' attraction beats the contact repulsion,
and the Lee–Huang–Yang term stops the collapse. The energies must obey the virial identity."""
from nls_tools import finish, load, nodes, panels, run, show_plane

result = run("-grid 60,60,48 -half_width 6,6,15 -nls_trap 0 -nls_contact 200 -nls_nonlocal 400 "
             "-nls_lhy 400 -mat_freespace_kernel dipolar -output psi.npy")
density = load("psi.npy") ** 2

figure, (plane, cuts) = panels(2)
figure.colorbar(show_plane(plane, density, 6, 15, cmap="Blues"), label="|ψ|²")
plane.set(ylabel="z", ylim=(-9, 9), title=f"E = {result['energy']:.5f}")
cuts.plot(nodes(60, 6), density[:, 30, 24], label="along x")
cuts.plot(nodes(48, 15), density[30, 30, :], label="along z")
cuts.set(xlabel="position", xlim=(-9, 9))
cuts.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=2, frameon=False)
virial = 2 * result["kinetic"] + 3 * (result["contact"] + result["nonlocal"]) + 4.5 * result["lhy"]
finish(figure, "Relative error in the virial identity", abs(virial / result["kinetic"]), 1e-4)
