"""Has make build libsge.so, and ships it with sge.h beside the cffi module."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools import setup
from setuptools.command.build_ext import build_ext


class BuildWithLibrary(build_ext):
    def run(self) -> None:
        command = ["make", "-f", "csrc/library.mk", f"-j{os.cpu_count() or 1}"]
        build = Path("build")  # a build in the checkout shares its objects with the Makefile's
        if not self.inplace:
            build = Path(os.path.relpath(self.build_temp), "libsge")
            # CFLAGS from the environment add to the optimising ones, as they do for extensions.
            command.append(f"CFLAGS=-O3 -DNDEBUG {os.environ.get('CFLAGS', '')}")
        subprocess.run([*command, f"BUILD={build}"], check=True)
        (extension,) = self.extensions
        extension.library_dirs = [str(build)]
        super().run()
        folder = Path(self.get_ext_fullpath(extension.name)).parent
        for file in (build / "libsge.so", Path("csrc/sge.h")):
            (folder / file.name).unlink(missing_ok=True)  # a running process may have it mapped
            shutil.copy(file, folder)


setup(
    cffi_modules=["build_ffi.py:builder"],
    cmdclass={"build_ext": BuildWithLibrary},
    options={"bdist_wheel": {"py_limited_api": "cp310"}},
)
