"""Builds the Python package's native module with CMake."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pybind11
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent


def version() -> str:
    project = (ROOT / "CMakeLists.txt").read_text(encoding="utf-8")
    return str(re.findall(r"project\(hopfline VERSION ([0-9.]+)", project)[0])


def cmake(*arguments: object) -> None:
    if shutil.which("cmake") is None:
        sys.exit("Building hopfline needs CMake; `./bootstrap python` installs it all.")
    subprocess.run(["cmake", *map(str, arguments)], check=True)


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        # A folder that already holds the library saves compiling it again.
        reused = os.environ.get("HOPFLINE_BUILD_FOLDER")
        folder = Path(reused or self.build_temp).resolve()
        # Not the link in a virtual environment, which the folder may outlive.
        python = Path(sys.executable).resolve()
        options = [
            "-DHOPFLINE_BUILD_PYTHON=ON",
            f"-DPython_EXECUTABLE={python}",
        ]
        if not reused:
            options += [
                "-DHOPFLINE_BUILD_PROGRAMS=OFF",
                "-DHOPFLINE_BUILD_TESTS=OFF",
                f"-Dpybind11_DIR={pybind11.get_cmake_dir()}",
            ]
        cmake("-S", ROOT, "-B", folder, *options)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL", min(os.cpu_count() or 1, 4))
        cmake("--build", folder, "--target", "hopfline_python", "--parallel", jobs)
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / "python" / "hopfline" / target.name, target)


setup(
    version=version(),
    packages=["hopfline"],
    package_dir={"": "lib/python"},
    package_data={"hopfline": ["py.typed", "*.pyi"]},
    ext_modules=[Extension("hopfline._core", sources=[])],
    cmdclass={"build_ext": BuildWithCMake},
    options={"build": {"build_base": "build-pip"}},
)
