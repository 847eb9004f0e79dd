#!/usr/bin/env bash
# Installs a wheel built from the sdist in a new environment, outside the checkout and with the
# oldest dependencies that we declare. Runs the README's example and the command there. Then adds
# the oldest version of each extra, and runs the tests of all that uses them.
# usage, after `make build`: check-install.sh PYTHON
set -euo pipefail
python=$1 project=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export FUZZYTS_DATA=${FUZZYTS_DATA:-$PWD/../shared/data} OPENBLAS_NUM_THREADS=1

build() {
    "$python" -m build --no-isolation --outdir "$scratch" "$@" >"$scratch/log" 2>&1 ||
        { cat "$scratch/log"; exit 1; }
}
FUZZYTS_BUILD=none build --sdist .
cd "$scratch"
mkdir -p source/build
tar -xf ./*.tar.gz -C source --strip-components=1
# The sdist has the sources that `make build` compiled, so its wheel may reuse that work. It adds
# the instruction sets that this CPU lacks.
diff -r "$project/src" source/src
cp -a "$project/src" source/
cp -a "$project/build/cython" "$project"/build/lib.* source/build/
build --wheel source
"$python" -m zipfile --extract ./*.whl unpacked
diff -r --exclude='*.so' --exclude=__pycache__ --exclude='avx*' --exclude=baseline \
    "$project/fuzzyts" unpacked/fuzzyts
rm -r source unpacked

"$python" -m venv --without-pip env
install=("$python" -m pip --python env/bin/python install -qq --no-compile)
"$python" "$project/tools/oldest.py" required >required.txt
"$python" "$project/tools/oldest.py" extras >extras.txt
"${install[@]}" ./*.whl -r required.txt
awk '/^```/ { if (inside) exit; inside = /python/; next } inside' "$project/README.md" >example.py
test -s example.py
env/bin/python example.py
env/bin/fuzzyts forecast "$project/fuzzyts/datasets/sunspots.csv" -H 3

# A newer pyparsing warns of the calls that the oldest matplotlib makes.
"${install[@]}" -r required.txt -r extras.txt 'pyparsing<3.3' pytest pytest-xdist hypothesis scipy
cp -r "$project"/{tests,pyproject.toml} .
mkdir docs
cp "$project"/docs/*.md docs
env/bin/python -m pytest -q -n auto --dist worksteal tests/{kernels,frames,integrations,dates} \
    tests/test_{scikit_learn,plots}.py tests/cli/test_{dates,forecast}.py
