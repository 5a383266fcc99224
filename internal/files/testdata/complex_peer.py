"""Write complex files with NumPy and SciPy for the Go tests to read, or check theirs."""

import sys

import numpy as np
import scipy.io
import scipy.sparse

Z = np.array([[1 + 5j, 0, 2, -7j], [0, 3 - 1j, 0, 100 + 0.5j]])
LOWER = np.array([[0, 0, 0], [2 + 3j, 0, 0], [4j, 5, 0]])
DIAGONAL = np.diag([1, 6, 0])


def write() -> None:
    """Save Z as z_*, and matrices of each symmetry under its name."""
    for code in ("<c8", ">c8", "<c16", ">c16"):
        for order in "CF":
            np.save(f"z_{code[1:]}_{ord(code[0])}_{order}.npy", np.array(Z, dtype=code, order=order))
    if np.finfo(np.longdouble).nmant == 63:
        np.save("z_long.npy", Z.astype(np.clongdouble))
    np.savez_compressed("z_dense.npz", Z=Z, eps=0.1)
    for layout in ("csr", "csc", "coo", "dia", "bsr"):
        scipy.sparse.save_npz(f"z_sparse_{layout}.npz", scipy.sparse.coo_array(Z).asformat(layout))
    scipy.sparse.save_npz("z_sparse_blocks.npz", scipy.sparse.bsr_matrix(Z, blocksize=(2, 2)))
    scipy.io.savemat("z_single.mat", {"Z": Z.astype("c8")})
    for kind, store in (("dense", np.asarray), ("sparse", scipy.sparse.csc_matrix)):
        scipy.io.savemat(f"z_{kind}4.mat", {"Z": store(Z)}, format="4")
        scipy.io.savemat(f"z_{kind}5.mat", {"Z": store(Z)})
        scipy.io.savemat(f"z_{kind}7.mat", {"Z": store(Z)}, do_compression=True)
        scipy.io.mmwrite(f"z_{kind}.mtx", store(Z))
        for symmetry, a in (
            ("hermitian", LOWER + DIAGONAL + LOWER.conj().T),
            ("symmetric", LOWER + DIAGONAL + LOWER.T),
            ("skew-symmetric", LOWER - LOWER.T),
        ):
            scipy.io.mmwrite(f"{symmetry}_{kind}.mtx", store(a), symmetry=symmetry)


def check() -> None:
    """Compare what the Go test wrote with what it meant."""
    equal = np.testing.assert_array_equal
    equal(np.load("Z.npy"), Z, strict=True)
    equal(np.load("x.npy"), Z[0], strict=True)
    equal(scipy.sparse.load_npz("S.npz").toarray(), Z, strict=True)
    npz = np.load("all.npz")
    mat = scipy.io.loadmat("all.mat", squeeze_me=True)
    equal(mat["S"].toarray(), Z, strict=True)
    equal(npz["S"], Z, strict=True)
    for saved in (npz, mat):
        equal(saved["Z"], Z, strict=True)
        equal(saved["x"], Z[0], strict=True)
        assert saved["c"] == 2 - 3j and np.ndim(saved["c"]) == 0


{"write": write, "check": check}[sys.argv[1]]()
