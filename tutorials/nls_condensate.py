#!/usr/bin/env python3
"""A dipolar condensate in a cigar-shaped trap. Dipoles along z attract head to tail, so the cloud
stretches along z; with the opposite sign it flattens."""
from nls_tools import finish, load, panels, run, show_plane

MODEL = ("-grid 48,48,64 -half_width 8,8,12 -nls_trap 1,1,0.5 -nls_contact 207.16 "
         "-mat_freespace_kernel dipolar")
KNOWN_ENERGY = {-103.58: 2.95844471, 103.58: 2.55925415}

figure, plots = panels(3)
error = 0.0
for axes, strength in zip(plots, (-103.58, 0, 103.58)):
    result = run(f"{MODEL} -nls_nonlocal {strength} -output psi.npy")
    error = max(error, abs(result["energy"] - KNOWN_ENERGY.get(strength, result["energy"])))
    image = show_plane(axes, load("psi.npy") ** 2, 8, 12, vmin=0, vmax=0.023, cmap="Blues")
    axes.set(title=f"λ = {strength}", xlim=(-5, 5), ylim=(-6.5, 6.5))
plots[0].set_ylabel("z")
figure.colorbar(image, label="|ψ|²")
finish(figure, "Largest error in the energy", error, 1e-7)
