#!/usr/bin/env bash
# The longest wait for a request to stop, in each kind of long work.
set -euo pipefail

wait_in() {
  build/release/stop_bench "{\"command\":\"$1\",\"example\":\"$2\",\"options\":{${3:+$3,}\"threads\":1}}"
}

for example in svfpeaitrd seaijhrd sevir savicr seihr seihr_age; do wait_in study $example; done
wait_in simulate seir '"days":1e7,"step":1000,"method":"runge-kutta"'
wait_in simulate savicr '"days":1e7,"step":1000'
wait_in simulate savicr '"method":"adams","rtol":1e-9'
wait_in simulate sir '"step":1e-4'
wait_in simulate savicr '"samples":1e6'
wait_in analyze seihr_age '"bifurcation":"gamma"'
wait_in sweep sir '"vary":["beta=0.1:1:1000","gamma=0.1:1:1000"]'
wait_in sensitivity sir '"output":"R0","samples":3e6'
wait_in sensitivity sevir '"method":"sobol","samples":1e6'
wait_in fit savicr '"profile":true,"bootstrap":1000'
wait_in fit savicr '"estimate":"beta","draws":1e5'
wait_in control seaijhrd '"set":"days=20000"'
wait_in control svfpeaitrd '"set":"days=3000","method":"sweep"'
wait_in control savicr '"set":"days=2000"'
wait_in compare sir '"samples":1e6'
