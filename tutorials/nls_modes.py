#!/usr/bin/env python3
"""Collective modes of a dipolar condensate. A mode changes the density by 2ψ(u + v) cos ωt. By
Kohn's theorem the cloud sloshes at the trap's frequencies, whatever the interaction."""
from nls_tools import finish, load, panels, run, show_plane

result = run("-grid 24,20,28 -half_width 5.6,3.8,8.4 -nls_trap 1,2,0.5 -nls_contact 20 "
             "-nls_nonlocal 10 -mat_freespace_kernel dipolar -output psi.npy "
             "-modes 4 -modes_output modes.npy")
psi, modes = load("psi.npy"), load("modes.npy")

figure, plots = panels(4)
for index, (axes, frequency) in enumerate(zip(plots, result["modes"])):
    change = psi * (modes[..., 2 * index] + modes[..., 2 * index + 1])
    peak = abs(change).max()
    show_plane(axes, change, 5.6, 8.4, vmin=-peak, vmax=peak, cmap="RdBu_r")
    axes.set(title=f"ω = {frequency:.6f}", xlim=(-4, 4), ylim=(-6, 6))
plots[0].set_ylabel("z")
error = max(min(abs(found - trap) for found in result["modes"]) for trap in (0.5, 1))
finish(figure, "Largest error in a Kohn frequency", error, 1e-6)
