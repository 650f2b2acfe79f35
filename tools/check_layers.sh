#!/usr/bin/env bash
# Fails if a module includes one that is not on a lower row. See docs/architecture.md.
set -euo pipefail
root=${1:-src}

declare -A row=(
  [base]=0
  [expr]=1 [table]=1 [numerics]=1
  [model]=2 [kernel]=2 [report]=2
  [solve]=3
  [analysis]=4
  [fit]=5 [control]=5 [sensitivity]=5 [simulation]=5
  [economics]=6
  [sections]=7
  [study]=8
  [host]=9
  [cli]=10 [api]=10
)

status=0
while IFS=: read -r file line text; do
  module=${file#"$root"/}
  module=${module%%/*}
  included=${text#*\"}
  included=${included%%/*}
  [[ $included == "$module" ]] && continue
  if [[ ! -v row[$module] || ! -v row[$included] ]] || ((row[$included] >= row[$module])); then
    echo "$file:$line: $module may not include $included, which is not below it" >&2
    status=1
  fi
done < <(grep -rnE '^\s*#\s*include\s*"' "$root" | grep -v '"episteer/')
exit $status
