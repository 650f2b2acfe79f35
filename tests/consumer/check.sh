#!/usr/bin/env bash
# Uses episteer from outside the checkout, as a user would.
#   check.sh installed BUILD_FOLDER   the installed program with no compiler, and find_package
#   check.sh fetched                  FetchContent of the last commit; it builds the library again
set -euo pipefail
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

if [[ $1 == installed ]]; then
  cmake --install "$2" --prefix "$scratch/prefix"
  options=(-DCMAKE_PREFIX_PATH="$scratch/prefix")
  mkdir "$scratch/数据 2021"
  (
    cd "$scratch/数据 2021"
    env -i PATH=/nowhere "$scratch/prefix/bin/episteer" new flu
    env -i PATH=/nowhere "$scratch/prefix/bin/episteer" study flu.toml -o "报告 1"
    grep -q '<svg' "报告 1/index.html"
  )
  grep -q 'episteer simulate' "$scratch/prefix/share/man/man1/episteer.1"
  source "$scratch/prefix/share/bash-completion/completions/episteer"
  COMP_WORDS=(episteer simulate sir --rt) COMP_CWORD=3
  _episteer
  [[ ${COMPREPLY[*]} == --rtol ]]
else
  options=(-DEPISTEER_URL="file://$(git -C "$here" rev-parse --show-toplevel)"
    -DEPISTEER_TAG="$(git -C "$here" rev-parse HEAD)")
fi

cmake -S "$here" -B "$scratch/build" -G Ninja "${options[@]}"
cmake --build "$scratch/build" --parallel "$(nproc)"
cd "$scratch"
build/consumer | tee printed
grep -qx 'R0 = 2.5' printed
test -s out/results.json
build/request >reply
grep -q '"r0": 3.0' reply
