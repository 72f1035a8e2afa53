#!/usr/bin/env bash
# Rewrite requirements.txt from a fresh install. Run it with the oldest Python that is supported.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
python3 -m venv "$scratch"
"$scratch/bin/pip" install --quiet '.[test,lint]'
{
    echo "# The versions that make and .ci/run install. Made by scripts/pin_requirements.sh."
    "$scratch/bin/pip" freeze --exclude epiweave
} >requirements.txt
