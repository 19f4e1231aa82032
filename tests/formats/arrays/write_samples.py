#!/usr/bin/python3
"""Writes samples/ with NumPy, SciPy and h5py, so that the readers are tested on others' bytes.

Run it, and write_samples.m in Octave, from this folder. All data is synthetic: 16 rows, in which
the output of row k (from 0) is k - 8 and the position is k / 4.
"""
from typing import Any

import h5py
import numpy as np
from scipy.io import savemat

K = np.arange(16)
U = K - 8.0
Y = K / 4
T = K * 0.002
RESPONSE = Y + 1j * U
# Rows, channels and periods: channel 2 holds the position, in two periods of 8 rows.
CUBE = np.stack([U.reshape(2, 8).T, Y.reshape(2, 8).T], axis=1)


def write_numpy() -> None:
    matrix = np.column_stack([U, Y])
    np.save("samples/matrix.npy", matrix)
    np.save("samples/fortran_big.npy", np.asfortranarray(matrix).astype(">f4", order="F"))
    np.save("samples/wide_half.npy", np.ascontiguousarray(matrix.T, dtype="f2"))
    fields = [("note", "U2"), ("u", ">i2"), ("axis", [("pos", "<f8")]), ("pair", "f4", (2,))]
    records = np.zeros(16, np.dtype(fields, align=True))
    records["u"], records["axis"]["pos"], records["pair"] = U, Y, matrix
    np.save("samples/records.npy", records)
    np.savez_compressed("samples/packed.npz", u=U.astype("i1"), pos=Y, fs=500, cube=CUBE,
                        notes=np.array({"by": "hand"}))


def write_scipy() -> None:
    signals = {"u": U.astype("i4"), "y": Y.astype("f4").reshape(-1, 1)}
    savemat("samples/nested.mat", {"Data": {"signals": signals, "Ts": np.float32(0.002)},
                                   "cube": CUBE}, do_compression=True)
    channels = np.array([(U, "u"), (Y, "position")], dtype=[("values", "O"), ("label", "O")])
    savemat("samples/simulink.mat", {"out": {"time": T, "signals": channels}}, oned_as="column")
    savemat("samples/runs.mat", {"run1": {"u": -U, "pos": -Y, "fs": 100.0},
                                 "run2": {"u": U, "pos": Y, "fs": 500.0, "t": K}})
    savemat("samples/response.mat", {"f": K + 1.0, "H": RESPONSE})
    savemat("samples/version4.mat", {"u": U, "pos": Y, "dt_ms": 2.0}, format="4")


def write_hdf5() -> None:
    with h5py.File("samples/plain.h5", "w") as file:
        file.attrs["sample_rate"] = 500
        file.create_dataset("run/u", data=U.astype(">i2"), compression="gzip", shuffle=True)
        file.create_dataset("run/pos", data=Y).attrs["units"] = "µm"
        file["table"] = np.rec.fromarrays([U, Y], names="a,b")
        file["H"] = RESPONSE
    with h5py.File("samples/outside.h5", "w") as file:
        file["pos"] = Y
        file["link"] = h5py.ExternalLink("plain.h5", "/run")
        file["soft"] = h5py.SoftLink("/link/u")
        file.create_dataset("raw", (16,), "u1", external=[("plain.h5", 0, 16)])
        layout = h5py.VirtualLayout((16,), "f8")
        layout[:] = h5py.VirtualSource("plain.h5", "run/pos", (16,))
        file.create_virtual_dataset("virtual", layout)
        file.create_dataset("lzf", data=U, compression="lzf")
        file.create_dataset("huge", (10**6, 10**6), "f8", chunks=(10, 10))


def marked(item: Any, matlab_class: str) -> Any:
    item.attrs["MATLAB_class"] = np.bytes_(matlab_class)
    return item


def write_version_73() -> None:
    """An imitation of MATLAB's layout, since only MATLAB writes the real thing."""
    with h5py.File("samples/version73.mat", "w", userblock_size=512) as file:
        store = file.create_group("#refs#")

        def stored(values: Any, matlab_class: str = "double") -> Any:
            data = np.reshape(values, (-1, 1))
            return marked(store.create_dataset(str(len(store)), data=data), matlab_class).ref

        def references(group: Any, name: str, targets: list[Any]) -> Any:
            return group.create_dataset(name, data=[targets], dtype=h5py.ref_dtype)

        out = marked(file.create_group("out"), "struct")
        marked(out.create_dataset("time", data=[T]), "double")
        signals = marked(out.create_group("signals"), "struct")
        references(signals, "values", [stored(U), stored(Y)])
        labels = [np.array([ord(c) for c in text], "u2") for text in ("u", "position")]
        references(signals, "label", [stored(label, "char") for label in labels])
        marked(references(file, "cells", [stored(-Y), stored(Y)]), "cell")
        marked(file.create_dataset("matrix", data=[U, Y]), "double")
        marked(file.create_dataset("ts", data=np.ones((1, 6), "u4")), "timeseries")
    with open("samples/version73.mat", "r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


if __name__ == "__main__":
    write_numpy()
    write_scipy()
    write_hdf5()
    write_version_73()
