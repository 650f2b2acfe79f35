#!/usr/bin/env bash
# Runs the tests under ASan and UBSan, then those of the ensemble under TSan.
set -euo pipefail
source tools/packages.sh
need "${BUILD_PACKAGES[@]}" "${GTEST_PACKAGES[@]}"

cmake --preset sanitize >/dev/null
cmake --build --preset sanitize --parallel "$(nproc)"
# A user's project is built without sanitizers, and so cannot link this library.
ctest --preset sanitize --parallel "$(nproc)" --exclude-regex '^install\.'

cmake --preset threads >/dev/null
cmake --build build/threads --parallel "$(nproc)" --target solve_test
build/threads/tests/solve_test --gtest_filter='*Ensemble*'
