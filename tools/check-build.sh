#!/usr/bin/env bash
# Builds a copy of the project in another way, and tests it on each instruction set.
# usage: check-build.sh PYTHON KIND[,OPTIONS] TESTS...
# KIND is sanitize, structs, scalar, clang or aarch64. OPTIONS are those of setup.py.
set -euo pipefail
python=$1 kind=${2%%,*} project=$PWD
export FUZZYTS_BUILD=$2
shift 2

export FUZZYTS_DATA=${FUZZYTS_DATA:-$PWD/../shared/data} OPENBLAS_NUM_THREADS=1
mkdir -p "build/$kind/build"
# The folder of an instruction set, even an empty one, tells the package that it was built.
# tar's status 1 means only that a folder changed meanwhile, as when the site is being built.
{
    tar -c --format=posix --exclude='*.so' --exclude=__pycache__ --exclude='_kernels/avx*' \
        --exclude=_kernels/baseline --exclude=docs/gallery --exclude=docs/reference \
        setup.py pyproject.toml README.md LICENSE CITATION.cff src fuzzyts tests docs examples \
        benchmarks || [ $? = 1 ]
} | tar -x -C "build/$kind"
cd "build/$kind"
export PYTHONPATH=$PWD
build=("$python")

case $kind in
sanitize)
    # Bounds checks need a translation of their own, so this build also tries the oldest tools.
    mapfile -t oldest < <("$python" "$project/tools/oldest.py" build)
    "$python" -m pip install -qq --no-compile --upgrade --target oldest-tools "${oldest[@]}"
    # As in a build by pip, neither the checkout nor the environment is on the path.
    build=(env PYTHONPATH="$PWD/oldest-tools" "$python" -S -P)
    ;;
structs | scalar) ;;
clang) export CC=clang LDSHARED="clang -shared" ;;
aarch64)
    export CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared"
    export _PYTHON_HOST_PLATFORM=linux-aarch64
    ;;
*) echo "unknown kind of build: $kind" >&2 && exit 2 ;;
esac
if [ "$kind" != sanitize ] && [ -d "$project/build/cython" ]; then
    cp -a "$project/build/cython" build/ # the same C serves every compiler
fi
"${build[@]}" setup.py --quiet build_ext --inplace
if [ "$kind" = aarch64 ]; then
    echo "aarch64: compiled, not run"
    exit
fi

if [ "$kind" = sanitize ]; then
    # libstdc++ lets the sanitizer follow the C++ exceptions of the packages that we test against.
    LD_PRELOAD="$(gcc -print-file-name=libasan.so) $(gcc -print-file-name=libstdc++.so)"
    export LD_PRELOAD ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1
fi
available=$("$python" -c 'from fuzzyts._kernels import AVAILABLE; print(*AVAILABLE)')
if [ "$kind" = structs ] && grep -qs avx2 /proc/cpuinfo && [[ $available != *avx2* ]]; then
    echo "structs: the check of the CPU missed its AVX2" >&2 && exit 1
fi
for instruction_set in $available; do
    echo "$kind: $instruction_set"
    # Capturing at the level of Python lets a sanitizer's report through.
    FUZZYTS_SIMD=$instruction_set "$python" -m pytest -q -n auto --capture=sys \
        --ignore tests/test_instruction_sets.py "$@"
done
