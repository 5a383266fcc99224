"""Prints the tables of docs/benchmarks.md. Name some parts to run only those."""

import os
import sys
import tempfile
from importlib.metadata import version
from pathlib import Path

from harness import DATA, ROOT, generate, sparsecone

NEED_DATA = ("conic", "jasper", "real", "subsets", "eeg", "brain", "rivals", "proofs")
PACKAGES = "numpy scipy scikit-learn ecos scs clarabel qoco cvxpy spgl1 celer abess PyWavelets h5py".split()


def describe_machine(folder: Path) -> None:
    s = sparsecone("compare", *generate(folder, 2, 4, 1), "--backends", "purego", "--json").output["settings"]
    print(f"{s['cpu']}, {s['cores']} cores, {s['kernels']} kernels, {s['platform']}, {s['go']}.")
    print(", ".join(f"{name} {version(name)}" for name in PACKAGES) + ".")


def main(names: list[str]) -> None:
    # BLAS reads these when NumPy is first imported.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", RAYON_NUM_THREADS="1")
    for limit in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):  # these would hold the peers to slower kernels
        os.environ.pop(limit, None)
    sys.path.append(str(ROOT / "examples"))  # for the phantom
    from counting import eeg, grouped, recovery, subsets
    from rivals import frontier, proofs, rivals
    from signals import brain, images, long
    from sizes import batch, cores, large, sweep
    from solvers import conic, l1, methods
    from sparsity import real
    from throughput import csv, growth, jasper, mat73

    everything = (
        l1,
        batch,
        large,
        cores,
        sweep,
        methods,
        conic,
        jasper,
        growth,
        csv,
        mat73,
        real,
        rivals,
        frontier,
        proofs,
        grouped,
        recovery,
        subsets,
        eeg,
        brain,
        long,
        images,
    )
    parts = {part.__name__: part for part in everything}
    if unknown := set(names) - set(parts):
        sys.exit(f"unknown: {', '.join(sorted(unknown))}; the parts are {', '.join(parts)}")
    with tempfile.TemporaryDirectory() as folder:
        describe_machine(Path(folder))
        for name in names or parts:
            if name in NEED_DATA and not DATA.is_dir():
                print(f"\nSkipped {name}: the data sets in ../shared/data are absent.")
            else:
                parts[name](Path(folder))


if __name__ == "__main__":
    main(sys.argv[1:])
