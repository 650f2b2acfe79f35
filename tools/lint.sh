#!/usr/bin/env bash
# Formats and lints the given files, or all of them. With --check, changes nothing.
set -euo pipefail
source tools/packages.sh

format=(-i)
if [[ ${1:-} == --check ]]; then
  format=(--dry-run --Werror)
  shift
fi
files=("$@")
((${#files[@]})) || mapfile -t files < <(git ls-files --cached --others --exclude-standard)

ending_in() { printf '%s\n' "${files[@]}" | grep -E "\.($1)\$" || true; }

tools/check_layers.sh
ending_in 'cpp|hpp' | xargs -r clang-format "${format[@]}"
# What the build compiles for a file: the file itself, or the batch that includes it. Headers are
# linted through the files that include them.
mapfile -t batches < <(grep -oP '"file": "\K.*/batches/[^"]+' build/release/compile_commands.json)
compiled_unit() {
  grep -lsF "\"${1#src/}\"" "${batches[@]}" /dev/null || echo "$1"
}
ending_in cpp | while read -r file; do compiled_unit "$file"; done | sort -u |
  xargs -r -d '\n' -n 1 -P "$(nproc)" clang-tidy --quiet -p build/release \
    --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-ignored-optimization-argument \
    --extra-arg=-Wno-unused-command-line-argument --extra-arg=-fno-caret-diagnostics

mapfile -t python < <(ending_in py)
if ((${#python[@]})); then
  need flake8 mypy
  flake8 --max-line-length 100 "${python[@]}"
  mypy --disallow-untyped-defs --ignore-missing-imports --cache-dir build/mypy "${python[@]}"
fi
echo "Lint passed."
