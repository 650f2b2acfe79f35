#!/usr/bin/env bash
# Runs libFuzzer on each reader under ASan and UBSan: fuzz.sh [SECONDS [NAME...]]
# The corpus grows in build/fuzz/NAME, and an input that fails is saved beside it.
set -euo pipefail
source tools/packages.sh
need "${BUILD_PACKAGES[@]}" "${GTEST_PACKAGES[@]}" clang libclang-rt-dev
seconds=${1:-600}
names=("${@:2}")
((${#names[@]})) || names=(expr model table)

cmake --preset fuzz >/dev/null
for name in "${names[@]}"; do
  cmake --build build/fuzz --parallel "$(nproc)" --target "${name}_fuzz"
  corpus=build/fuzz/$name
  mkdir -p "$corpus"
  case $name in
    expr) grep -ho ' : .*[^"]' examples/*.toml | cut -c4- | split -l 1 - "$corpus/seed" ;;
    model) cp examples/*.toml "$corpus" ;;
    table) # Two bytes of 0 choose no option.
      find examples tests -name '*.csv' -size -32 -o -name '*.xlsx' -size -32 | while read -r seed; do
        cat "$seed" <(printf '\0\0') >"$corpus/${seed##*/}"
      done ;;
  esac
  "build/fuzz/tests/${name}_fuzz" "$corpus" -max_total_time="$seconds" -timeout=20 \
    -rss_limit_mb=2048 -artifact_prefix="build/fuzz/$name-" -verbosity=0 -print_funcs=0 -print_final_stats=1
done
