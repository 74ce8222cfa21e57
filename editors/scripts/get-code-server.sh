#!/usr/bin/env bash
# Prints the entry script of VS Code, as code-server, which it first builds in the cache.
# The package's own install step downloads binaries from outside npm, so this does without it.
set -euo pipefail
. "$(dirname "$0")/lib.sh"

version=4.100.3
home=$cache/code-server-$version

install_in() (
  cd "$1"
  shift
  quietly npm install --omit=dev --ignore-scripts --no-audit --no-fund
  [ $# = 0 ] || quietly npm rebuild "$@"
)

build() {
  [ "$(node -p 'parseInt(process.versions.node)')" = 20 ] || die "code-server $version needs Node.js 20, not $(node --version)"
  say "Building code-server $version in $cache"
  rm -rf "$home"
  mkdir -p "$home"
  cd "$home"
  quietly npm pack "code-server@$version"
  tar -xzf "code-server-$version.tgz" --strip-components 1
  rm "code-server-$version.tgz"

  install_in . argon2
  install_in lib/vscode @vscode/spdlog native-watchdog @parcel/watcher
  install_in lib/vscode/extensions
  ln -sfn node_modules lib/vscode/node_modules.asar
  mkdir -p lib/vscode/node_modules/@vscode/ripgrep/bin
  ln -sf "$(command -v rg)" lib/vscode/node_modules/@vscode/ripgrep/bin/rg
  touch complete
}

# Native modules compile against the headers that came with Node.js.
npm_config_nodedir=$(node -p 'path.resolve(process.execPath, "../..")')
export npm_config_nodedir JOBS=max

need_packages ripgrep g++ make python3
hold code-server
[ -e "$home/complete" ] || build
# VS Code's terminal needs this module. It is only compiled, since its own install step would fetch a tool that it does not need.
[ -e "$home/lib/vscode/node_modules/node-pty/build/Release/pty.node" ] || (cd "$home/lib/vscode" && quietly npm explore node-pty -- node-gyp rebuild)
echo "$home/out/node/entry.js"
