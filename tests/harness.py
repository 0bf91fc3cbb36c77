"""Where the build is, and how to run its programs. `make test` sets the environment."""
import os
import shlex
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("FREESPACE_BUILD", ROOT / "build"))
PETSC_PREFIX = Path(os.environ.get("FREESPACE_PETSC_PREFIX", ""))
HAVE_SLEPC = bool(os.environ.get("FREESPACE_SLEPC", "yes"))

# Runs without mpiexec all take one name for their scratch directory, and remove each other's.
SCRATCH = tempfile.TemporaryDirectory(prefix="freespace-")

# Open MPI: allow more ranks than cores and a root user, and start quickly on one machine.
ENVIRONMENT = {
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "PRTE_MCA_hwloc_default_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_ess_singleton_isolated": "1",
    "OMPI_MCA_orte_tmpdir_base": SCRATCH.name,
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "OMP_WAIT_POLICY": "passive",
    "OPENBLAS_NUM_THREADS": "1",
    "ASAN_OPTIONS": "detect_leaks=0",
    "UBSAN_OPTIONS": "halt_on_error=1:print_stacktrace=1",
}
if os.geteuid() == 0:
    ENVIRONMENT.update(OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")


def launcher(ranks):
    mpiexec = shlex.split(os.environ.get("FREESPACE_MPIEXEC", "mpiexec"))
    return [*mpiexec, "-n", str(ranks)] if ranks > 1 else []


def run(program, *arguments, ranks=1, check=True, timeout=300, env=None, **options):
    """Runs a program, given by its path or its path in the build, and returns the process."""
    # Ranks that share cores take turns at every message, which a busy neighbour makes very slow.
    start = launcher(ranks) or ["nice", "-n", "19"]
    command = [*start, str(BUILD / program), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, errors="replace",
                          timeout=timeout, stdin=subprocess.DEVNULL,
                          env={**ENVIRONMENT, **os.environ, **(env or {})}, **options)
    if check:
        assert done.returncode == 0, f"{shlex.join(command)}\n{done.stdout}\n{done.stderr}"
    return done
