#!/usr/bin/env python3
"""A quench: the dipolar interaction is switched on at once, and the cloud's widths oscillate. The
first run finds the state before, and the second follows it. The energy must stay constant."""
from nls_tools import finish, load, panels, run

MODEL = ("-grid 32,32,48 -half_width 6.4,6.4,12 -nls_trap 1,1,0.5 -nls_contact 100 "
         "-mat_freespace_kernel dipolar")
run(f"{MODEL} -output before.npy")
run(f"{MODEL} -nls_nonlocal 50 -initial before.npy -evolve -ts_dt 0.025 -ts_max_time 12 "
    "-csv quench.csv -csv_interval 8")
record = load("quench.csv")

figure, (widths, energies) = panels(2)
for axis in "xz":
    width = record[f"rms_{axis}"]
    widths.plot(record["time"], width / width[0], label=f"along {axis}")
for part in ("energy", "trap", "contact", "kinetic", "nonlocal"):
    energies.plot(record["time"], record[part], label="total" if part == "energy" else part)
widths.set(xlabel="time", ylabel="width / first width")
energies.set(xlabel="time", ylabel="energy")
widths.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncol=2, frameon=False)
energies.legend(loc="center left", bbox_to_anchor=(1, 0.5))
drift = abs(record["energy"] / record["energy"][0] - 1).max()
finish(figure, "Largest relative error in the energy", drift, 1e-4)
