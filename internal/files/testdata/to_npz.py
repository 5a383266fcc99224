"""Save the dense variables of a MAT-file of version 7.3, as h5py reads them, in h5py.npz."""

import sys

import h5py
import numpy as np

with h5py.File(sys.argv[1]) as f:
    np.savez("h5py.npz", **{name: variable[()].T for name, variable in f.items()})
