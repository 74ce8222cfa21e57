#!/usr/bin/env bash
# get-from-debian.sh SUITE PACKAGE PROGRAM prints the path of a program from a later Debian
# release. It unpacks the package and all that it depends on in the cache, and points the program
# at the libraries there, so that the system stays as it is.
set -euo pipefail
. "$(dirname "$0")/lib.sh"

[ $# = 3 ] || die "usage: $0 SUITE PACKAGE PROGRAM, as in: trixie neovim usr/bin/nvim"
suite=$1 package=$2
root=$cache/$package-$suite
program=$root/$3

mirror() {
  # shellcheck disable=SC2016 # apt expands these
  apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
    awk -v release="$(. /etc/os-release && echo "$VERSION_CODENAME")" '$1 == release && !seen++ { print $2 }'
}

download() {
  local apt=$1 uri
  uri=$(mirror)
  [ -n "$uri" ] || die "apt's sources name no Debian mirror"
  mkdir -p "$apt/lists/partial" "$apt/archives/partial" "$apt/none"
  : >"$apt/status"
  echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $uri $suite main" >"$apt/sources.list"
  # The system's hooks act on the system's cache, which another install may be using.
  printf '#clear APT::Update::%s;\n' Pre-Invoke Post-Invoke Post-Invoke-Success >"$apt/apt.conf"
  local options=(
    -c "$apt/apt.conf"
    -o "Dir::Etc::SourceList=$apt/sources.list" -o "Dir::Etc::SourceParts=$apt/none"
    -o "Dir::State=$apt" -o "Dir::State::status=$apt/status" -o "Dir::Cache=$apt"
    -o Acquire::Languages=none -o Acquire::IndexTargets::deb::DEP-11::DefaultEnabled=false
  )
  quietly apt-get "${options[@]}" update --error-on=any
  quietly apt-get "${options[@]}" install -y --download-only --no-install-recommends "$package"
}

unpack() {
  say "Fetching $package from Debian $suite into $cache"
  rm -rf "$root"
  download "$root/apt"
  for deb in "$root"/apt/archives/*.deb; do
    dpkg-deb -x "$deb" "$root"
  done
  rm -rf "$root/apt"
  local loader
  loader=$(find "$root/usr/lib" -type f -name 'ld-linux*.so.*' -print -quit)
  patchelf --set-interpreter "$loader" --force-rpath --set-rpath "$(dirname "$loader")" "$program"
  touch "$root/complete"
}

need_packages patchelf
hold "$package-$suite"
[ -e "$root/complete" ] || unpack
echo "$program"
