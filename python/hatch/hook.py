"""Puts the static executable in the wheel, as the script `sparsecone`.

It is built with Go, for this machine or for GOOS and GOARCH. `make dist` has built it already, and gives the
folder that holds it and its licences as SPARSECONE_STAGE.
"""

import os
import platform
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

# A static executable needs no C library, and Go's need macOS 12.
TAGS = {
    ("linux", "amd64"): "manylinux_2_17_x86_64.manylinux2014_x86_64.musllinux_1_1_x86_64",
    ("linux", "arm64"): "manylinux_2_17_aarch64.manylinux2014_aarch64.musllinux_1_1_aarch64",
    ("darwin", "amd64"): "macosx_12_0_x86_64",
    ("darwin", "arm64"): "macosx_12_0_arm64",
    ("windows", "amd64"): "win_amd64",
}
ARCHITECTURES = {"x86_64": "amd64", "amd64": "amd64", "aarch64": "arm64", "arm64": "arm64"}
STAMP = "github.com/sparsecone/sparsecone/cli/internal/report.version"


class ExecutableHook(BuildHookInterface):
    """The hook that pyproject.toml names."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        goos = os.environ.get("GOOS") or platform.system().lower()
        goarch = os.environ.get("GOARCH") or ARCHITECTURES.get(platform.machine().lower(), "")
        self.scratch = tempfile.TemporaryDirectory()
        stage = Path(os.environ.get("SPARSECONE_STAGE") or self.scratch.name)
        executable = stage / ("sparsecone.exe" if goos == "windows" else "sparsecone")
        if not executable.exists():
            self.compile(executable, {"GOOS": goos, "GOARCH": goarch, "CGO_ENABLED": "0"})
        build_data["shared_scripts"] = {str(executable): executable.name}
        if (stage / "licences").exists():
            build_data["extra_metadata"] = {str(stage / "licences"): "licences"}
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + (TAGS.get((goos, goarch)) or next(iter(platform_tags())))

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()

    def compile(self, executable: Path, env: dict[str, str]) -> None:
        """Build the command."""
        if not shutil.which("go"):
            raise SystemExit("Building sparsecone needs Go on PATH. Install Go, or install a wheel, which needs none.")
        flags = f"-s -w -X {STAMP}={self.metadata.version}"
        command = ["go", "build", "-buildvcs=false", "-ldflags", flags, "-o", str(executable), "./cli/sparsecone"]
        subprocess.run(command, cwd=self.root, env=os.environ | env, check=True)
