"""Has make build libsge.so, and ships it with sge.h beside the cffi module."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_ext import build_ext


class BuildWithLibrary(build_ext):
    def run(self) -> None:
        build = Path(self.build_temp, "libsge")
        library = build / "libsge.so"
        # CFLAGS from the environment add to the optimising defaults, as they do for extensions.
        flags = f"CFLAGS=-O3 -DNDEBUG {os.environ.get('CFLAGS', '')}"
        jobs = f"-j{os.cpu_count() or 1}"
        folder = f"BUILD={os.path.relpath(build)}"
        subprocess.run(["make", "-f", "csrc/library.mk", jobs, folder, flags], check=True)
        (extension,) = self.extensions
        extension.library_dirs = [str(build)]
        super().run()
        for file in (library, "csrc/sge.h"):
            shutil.copy(file, Path(self.get_ext_fullpath(extension.name)).parent)


setup(
    cffi_modules=["build_ffi.py:builder"],
    cmdclass={"build_ext": BuildWithLibrary},
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
