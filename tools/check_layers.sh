#!/usr/bin/env bash
# Checks the layout that docs/architecture.md describes: check_layers.sh [SOURCE_FOLDER]
set -euo pipefail
cd "${1:-src}"

declare -A row=(
  [base]=0
  [expr]=1 [table]=1 [numerics]=1
  [model]=2 [kernel]=2 [report]=2
  [solve]=3
  [analysis]=4
  [fit]=5 [control]=5 [sensitivity]=5 [simulation]=5
  [economics]=6
  [sections]=7
  [commands]=8
  [host]=9
  [cli]=10 [api]=10
)
most_files=30

# Lines of "FILE INCLUDED_FILE".
includes() {
  grep -rE '^\s*#\s*include\s*"' -- * | grep -v '"episteer/' | sed -E 's/:[^"]*"([^"]*)".*/ \1/'
}

check_modules() {
  local file included
  includes | while read -r file included; do
    local module=${file%%/*} other=${included%%/*}
    [[ $module == "$other" ]] && continue
    if [[ ! -v row[$module] || ! -v row[$other] ]] || ((row[$other] >= row[$module])); then
      echo "$file may not include $included, which is not on a lower row"
    fi
  done
}

# The files at a module's top hold both its interface and its drivers, so they stand outside this.
check_subfolders() {
  includes | sed -nE 's#^(([^/]+)/[^ ]+)/[^/ ]+ (\2/[^ ]+)/[^/ ]+$#\1 \3#p' | tsort 2>&1 >/dev/null |
    sed 's/^tsort: -: input contains a loop/These subfolders include each other/; s/^tsort: /  /' || true
}

check_sizes() {
  find . -type f -printf '%h\n' | sort | uniq -c |
    awk -v most=$most_files '$1 > most { print $2 " has " $1 " files, and may have " most }'
}

# The engine reaches the machine only through its context.
check_engine() {
  local calls='getenv|fopen|setlocale|strto(d|f|ld)|ato[fi]|sto[df]|is(alpha|alnum|upper|lower)|to(upper|lower)|s?n?printf|fmt::print|signal'
  grep -rnE "(^|[^_.[:alnum:]])($calls)\(|\b(stdout|stderr)\b|<([fs]stream|iostream|locale|unistd\.h)>" \
    --exclude-dir=host --exclude-dir=cli -- * | sed 's/$/  <- only host and cli may do this/' || true
}

faults=$(check_modules && check_subfolders && check_sizes && check_engine)
[[ -z $faults ]] || { echo "$faults" >&2; exit 1; }
