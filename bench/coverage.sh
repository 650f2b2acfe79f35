#!/usr/bin/env bash
# How often a fit's 95% intervals hold the truth, in seeded simulations. About 15 CPU-minutes.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")/.."

folder=$(mktemp -d)
trap 'rm -r "$folder"' EXIT
build/release/coverage_bench "$folder" default 300
build/release/coverage_bench "$folder" bootstrap 200
build/release/coverage_bench "$folder" mcmc 200
