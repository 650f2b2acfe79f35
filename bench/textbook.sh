#!/usr/bin/env bash
# Optimal control: textbook problems against their known values, and seeded variations of each.
set -euo pipefail

build/release/textbook_bench tests/control/problems
