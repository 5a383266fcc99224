"""Write files with NumPy and SciPy for the Go tests to read, or check theirs."""

import sys

import numpy as np
import scipy.io
import scipy.sparse

A = np.array([[1.0, 0, 2, 0], [0, 3, 0, 100]])


def write() -> None:
    """Save A as good_*, its negative as negative_*, and other things as bad_*."""
    for code in "f2 f4 f8 i1 i2 i4 i8 u1 u2 u4 u8".split():
        for end, mark in (("little", "<"), ("big", ">")):
            for order in "CF":
                a = np.array(A, dtype=mark + code, order=order)
                np.save(f"good_{code}_{end}_{order}.npy", a)
                if code[0] != "u":
                    np.save(f"negative_{code}_{end}_{order}.npy", (-a + 0).astype(a.dtype))
    if np.finfo(np.longdouble).nmant == 63:
        np.save("good_longdouble.npy", A.astype(np.longdouble))
    for version in (2, 3):
        with open(f"good_version{version}.npy", "wb") as f:
            np.lib.format.write_array(f, A, version=(version, 0))
    np.savez_compressed("good_mixed.npz", note="text", A=A, eps=0.1, meta={"a": 1})
    for layout in ("csr", "csc", "coo", "dia", "bsr"):
        scipy.sparse.save_npz(f"good_{layout}.npz", scipy.sparse.coo_array(A).asformat(layout))
    scipy.sparse.save_npz("good_blocks.npz", scipy.sparse.bsr_matrix(A, blocksize=(2, 2)))
    for kind, a in (("dense", A), ("sparse", scipy.sparse.csc_matrix(A))):
        scipy.io.savemat(f"good_{kind}4.mat", {"s": "text", "A": a}, format="4")
        others = {"s": {"x": A}, "c": np.array([A, "x"], dtype=object), "A": a}
        scipy.io.savemat(f"good_{kind}5.mat", others)
        scipy.io.savemat(f"good_{kind}7.mat", others, do_compression=True)
        scipy.io.mmwrite(f"good_{kind}.mtx", a)
    np.savetxt("good_default.txt.gz", A)
    np.savetxt("good_header.csv", A, delimiter=",", header="a,b,c,d", footer="end")
    np.save("logical.npy", A > 0)
    rows, columns = np.nonzero(A)
    twice = (np.ones(8, dtype=bool), (np.tile(rows, 2), np.tile(columns, 2)))
    scipy.sparse.save_npz("logical_repeated.npz", scipy.sparse.coo_array(twice))
    np.save("bad_pickled.npy", np.array([{}], dtype=object))
    np.save("bad_structured.npy", np.zeros(2, dtype="f8,i4"))
    np.save("bad_text.npy", np.array(["a"]))
    np.savetxt("bad_complex.txt", A * 1j)


def check() -> None:
    """Compare what the Go test wrote with what it meant."""
    equal = np.testing.assert_array_equal
    equal(np.load("A.npy"), A, strict=True)
    equal(np.load("x.npy"), np.array([0.1, -np.inf]), strict=True)
    equal(np.load("fortran.npy"), A, strict=True)
    equal(np.loadtxt("A.csv", delimiter=","), A)
    equal(scipy.sparse.load_npz("S.npz").toarray(), A)
    npz = np.load("all.npz")
    mat = scipy.io.loadmat("all.mat", squeeze_me=True)
    equal(mat["S"].toarray(), A)
    equal(npz["S"], A)
    for saved in (npz, mat):
        equal(saved["A"], A)
        equal(saved["x"], [0.1, -np.inf])
        assert saved["eps"] == 0.25 and saved["status"] == "solved"
        assert list(saved["x_rows"]) == ["größe", "=b"] and saved["none"].size == 0


{"write": write, "check": check}[sys.argv[1]]()
