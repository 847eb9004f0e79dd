"""Builds each vector kernel once for every instruction set of the target architecture.

FUZZYTS_BUILD takes a comma-separated list of options:
  none      no kernels, for an editable install that `make build` completes
  scalar    no vector types, as on a compiler that lacks them
  structs   vectors as C++ structs, as on Windows, so that GCC or Clang can test that path
  sanitize  bounds checks, AddressSanitizer and UndefinedBehaviorSanitizer
  native    only the instruction sets that this CPU can run, where Linux tells which
  widest    only the widest of those
"""

import multiprocessing
import os
import shutil
import sysconfig
from copy import copy
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

PACKAGE = "fuzzyts._kernels"
OPTIONS = set(filter(None, os.environ.get("FUZZYTS_BUILD", "").split(",")))
SANITIZE = "sanitize" in OPTIONS
# MSVC has no vector types, so there they are the structs of src/simd_structs.h.
STRUCTS = "structs" in OPTIONS or (
    sysconfig.get_platform() == "win-amd64" and "scalar" not in OPTIONS
)
GENERATED = Path("build", "cython-checked" if SANITIZE else "cython")
N_JOBS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()

X86_FLAGS = {
    "avx2": ["-mavx2", "-mfma"],
    "avx512": ["-mavx512f", "-mavx512dq", "-mavx512vl", "-mavx2", "-mfma"],
}
MSVC_FLAGS = {"-mavx2": "/arch:AVX2"}
# Fused multiply-adds are written out in the source, so the compiler's choices cannot move a bit.
FLAGS = ["-O3", "-g0", "-fno-wrapv", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math"]
SANITIZER_FLAGS = ["-Og", "-g1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
# With GCC or Clang the structs are built only to be tested, so a quick build matters most.
STRUCTS_FLAGS = ["-O1"]
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": SANITIZE,
    "initializedcheck": SANITIZE,
    "wraparound": False,
    "cdivision": True,
    "auto_pickle": False,
    "show_performance_hints": not SANITIZE,
}


def instruction_sets() -> dict[str, list[str]]:
    if "scalar" in OPTIONS or not sysconfig.get_platform().endswith(("x86_64", "amd64")):
        return {"baseline": []}
    sets = {"baseline": [], **X86_FLAGS}
    if STRUCTS:
        del sets["avx512"]
    cpu = Path("/proc/cpuinfo")
    if OPTIONS & {"native", "widest"} and cpu.exists():
        offered = {f"-m{feature}" for feature in cpu.read_text().split()}
        sets = {name: flags for name, flags in sets.items() if offered.issuperset(flags)}
        if "widest" in OPTIONS:
            return dict([sets.popitem()])
    return sets


def translate(sources: list[Path]) -> list[Extension]:
    """Turn Cython into C once; the instruction sets differ only in compiler flags."""
    headers = sorted(str(path) for path in Path("src").glob("*.h"))
    shared = f"{PACKAGE}._cyutility"
    # A cimport looks for a module's declarations under its dotted name, and src/ is flat.
    declarations = GENERATED.joinpath(*PACKAGE.split("."))
    declarations.mkdir(parents=True, exist_ok=True)
    for path in Path("src").glob("_*.pxd"):
        shutil.copy2(path, declarations)
    modules = [
        Extension(f"{PACKAGE}.{path.stem}", [str(path)], include_dirs=["src"], depends=headers)
        for path in sources
    ]
    return cythonize(
        [Extension(shared, ["_cyutility.c"]), *modules],
        build_dir=str(GENERATED),
        include_path=[str(GENERATED), "src"],
        compiler_directives=DIRECTIVES,
        shared_utility_qualified_name=shared,
        # A process that is not forked would run the installer's main script again.
        nthreads=N_JOBS if multiprocessing.get_start_method() == "fork" else 0,
        quiet=True,
    )


def as_cpp(module: Extension) -> Extension:
    """Cython's C is valid C++ too. Compilers go by the suffix, so a .cpp file includes it."""
    source = Path(module.sources[0])
    wrapper = source.with_name(f"{source.stem}_structs.cpp")
    if not wrapper.exists():
        wrapper.write_text(f'#define FUZZYTS_VECTOR_STRUCTS\n#include "{source.name}"\n')
    module.sources, module.depends = [str(wrapper)], [*module.depends, str(source)]
    module.language = "c++"
    return module


def variants(module: Extension) -> list[Extension]:
    name = module.name.rpartition(".")[2]
    source = Path("src", f"{name}.pyx")
    if not source.exists() or "from simd cimport" not in source.read_text(encoding="utf-8"):
        return [module]  # without vector code, one build serves every CPU
    builds = []
    for instruction_set, flags in instruction_sets().items():
        build = copy(module)
        build.name = f"{PACKAGE}.{instruction_set}.{name}"
        build.extra_compile_args = flags
        builds.append(build)
    return builds


class BuildKernels(build_ext):
    def finalize_options(self) -> None:
        super().finalize_options()
        self.parallel = self.parallel or N_JOBS

    def build_extension(self, ext: Extension) -> None:
        if self.compiler.compiler_type == "msvc":
            flags = [MSVC_FLAGS[flag] for flag in ext.extra_compile_args if flag in MSVC_FLAGS]
            ext.extra_compile_args = ["/fp:precise", *flags]
        else:
            checks = SANITIZER_FLAGS if SANITIZE else []
            # Warnings about generated C are of use only to us, so only `sanitize` shows them.
            quiet = ["-Wno-unused-function"] if SANITIZE else ["-w"]
            trial = STRUCTS_FLAGS if STRUCTS else []
            ext.extra_compile_args = [*FLAGS, *trial, *checks, *quiet, *ext.extra_compile_args]
            ext.extra_link_args = checks
        if "scalar" in OPTIONS:
            ext.define_macros = [("FUZZYTS_NO_VECTORS", "1")]
        # Variants share a C file, so each needs a folder of its own for the object file.
        builder = copy(self)
        builder.build_temp = os.path.join(self.build_temp, ext.name)
        build_ext.build_extension(builder, ext)

    def copy_extensions_to_source(self) -> None:
        for instruction_set in instruction_sets():
            Path(*PACKAGE.split("."), instruction_set).mkdir(exist_ok=True)
        # A kernel that has gained vector code would else be shadowed by its old single build.
        for ext in self.extensions:
            if ext.name.count(".") > PACKAGE.count(".") + 1:
                name = f"{PACKAGE}.{ext.name.rpartition('.')[2]}"
                Path(self.get_ext_filename(name)).unlink(missing_ok=True)
        super().copy_extensions_to_source()


if __name__ == "__main__":
    translated = [] if "none" in OPTIONS else translate(sorted(Path("src").glob("*.pyx")))
    if STRUCTS:
        translated = [as_cpp(module) for module in translated]
    setup(
        ext_modules=[build for module in translated for build in variants(module)],
        cmdclass={"build_ext": BuildKernels},
    )
