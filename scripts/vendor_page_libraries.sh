#!/usr/bin/env bash
# Fetch the libraries and fonts that report.html embeds, with their licences. Needs npm.
set -euo pipefail

PACKAGES=(
    d3@7.9.2
    @observablehq/plot@0.6.19
    @fontsource-variable/source-sans-3@5.3.0
    @fontsource/source-serif-4@5.3.1
    @fontsource-variable/noto-sans-arabic@5.3.0
)
vendor="$(cd "$(dirname "$0")/.." && pwd)/src/epiweave/report/web/vendor"
scratch="$(mktemp -d)"
trap 'rm -r "$scratch"' EXIT

npm install --prefix "$scratch" --ignore-scripts --no-audit --no-fund "${PACKAGES[@]}"
cd "$scratch/node_modules"
mkdir -p "$vendor"
cp d3/dist/d3.min.js @observablehq/plot/dist/plot.umd.min.js \
    @fontsource-variable/source-sans-3/files/source-sans-3-latin{,-ext}-wght-normal.woff2 \
    @fontsource-variable/noto-sans-arabic/files/noto-sans-arabic-arabic-wght-normal.woff2 \
    @fontsource/source-serif-4/files/source-serif-4-latin-600-normal.woff2 "$vendor"

# The two scripts bundle their dependencies, so those licences go along.
for package in "${PACKAGES[@]%@*}" d3-* delaunator internmap robust-predicates \
    binary-search-bounds interval-tree-1d isoformat; do
    printf '===== %s %s =====\n\n' "$package" "$(node -p "require('./$package/package.json').version")"
    tr -d '\r' < "$package/LICENSE"
    echo
done > "$vendor/LICENCES.txt"
