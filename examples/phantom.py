"""Draw a phantom of ellipses, sample its k-space as an MRI scanner would, and recover it.

    python phantom.py [PLOT]

It writes phantom.npz, with y, the mask and the true image; recovered.npz; and the plot, by default phantom.png.
"""

import subprocess
import sys

import numpy as np
from numpy.typing import NDArray

# What each adds to the brightness, its centre and half-axes in the square from −1 to 1, and its tilt in degrees.
ELLIPSES = (
    (1.0, 0, 0, 0.74, 0.92, 0),
    (-0.65, 0, 0.01, 0.68, 0.85, 0),
    (-0.3, -0.2, -0.05, 0.12, 0.36, -15),
    (-0.3, 0.21, -0.03, 0.1, 0.3, 18),
    (0.25, 0, -0.55, 0.24, 0.15, 0),
    (0.4, 0.42, 0.38, 0.07, 0.11, 30),
    (0.2, -0.36, 0.45, 0.14, 0.08, 40),
    (0.5, -0.1, 0.66, 0.035, 0.035, 0),
    (0.5, 0.02, 0.66, 0.025, 0.025, 0),
    (0.5, 0.11, 0.66, 0.015, 0.015, 0),
)


def phantom(side: int) -> NDArray[np.float64]:
    down, across = np.mgrid[:side, :side] * 2 / side - 1
    image = np.zeros((side, side))
    for brightness, x, y, width, height, tilt in ELLIPSES:
        turned = (across - x + 1j * (down - y)) * np.exp(-1j * np.radians(tilt))
        image += brightness * (np.hypot(turned.real / width, turned.imag / height) <= 1)
    return image


def variable_density(side: int, share: float, power: int = 2) -> NDArray[np.bool_]:
    """Return a random mask of centred k-space, whose density falls as this power of the frequency."""
    radius = np.hypot(*(np.mgrid[:side, :side] - side // 2))
    lateness = np.random.default_rng(1).random((side, side)) * radius**power
    return lateness <= np.quantile(lateness, share)


def k_space(image: NDArray[np.float64]) -> NDArray[np.complex128]:
    """Return what `--measure fourier --centred` measures."""
    return np.fft.fftshift(np.fft.fft2(np.fft.ifftshift(image), norm="ortho"))


def main(plot: str = "phantom.png") -> None:
    image, mask = phantom(256), variable_density(256, 0.15)
    np.savez("phantom.npz", y=k_space(image) * mask, mask=mask, image=image)
    flags = "--measure fourier --centred --samples phantom.npz:mask --basis haar --real --eps 0.1% -o recovered.npz"
    subprocess.run(["sparsecone", "solve", "phantom.npz", *flags.split(), "--plot", plot], check=True)
    error = np.linalg.norm(np.load("recovered.npz")["signal"] - image) / np.linalg.norm(image)
    print(f"\nThe image is recovered with an error of {error:.2%}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
