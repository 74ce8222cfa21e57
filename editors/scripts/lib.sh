# Shared by the scripts that fetch editors for the tests. Progress goes to standard error,
# because each script prints a path on standard output.
# shellcheck shell=bash

cache=${XDG_CACHE_HOME:-$HOME/.cache}/piton-lsp-editors
mkdir -p "$cache"

say() { printf '%s\n' "$*" >&2; }

die() {
  say "$(basename "$0"): $*"
  exit 1
}

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# quietly COMMAND... shows the command's output only if it fails.
quietly() {
  local log
  log=$(mktemp)
  if ! "$@" >"$log" 2>&1; then
    tail -n 40 "$log" >&2
    rm -f "$log"
    die "failed: $*"
  fi
  rm -f "$log"
}

# hold NAME waits until no other script works on NAME, and keeps others out until this one ends.
hold() {
  exec 9>"$cache/$1.lock"
  flock 9
}

# need_packages NAME... installs those of Debian's packages that are missing.
need_packages() (
  command -v dpkg-query >/dev/null || die "this needs Debian, to install $*"
  hold apt
  missing=()
  for name; do
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$name" 2>/dev/null)" = installed ] || missing+=("$name")
  done
  [ ${#missing[@]} -gt 0 ] || exit 0
  say "Installing ${missing[*]}"
  # An unrelated source that fails must not stop the install, which has the last word.
  as_root apt-get update >/dev/null 2>&1 || true
  quietly as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get -o DPkg::Lock::Timeout=300 install -y --no-install-recommends "${missing[@]}"
)
