#!/usr/bin/env bash
# Installs those of the named Debian packages that are missing.
set -euo pipefail
. "$(dirname "$0")/lib.sh"

need_packages "$@"
