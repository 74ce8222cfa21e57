#!/usr/bin/env bash
# install.sh BINDIR installs the binary there, and the VS Code extension where `code` is on the
# PATH. Only the extension needs Node.js.
set -euo pipefail

bindir=${1:?usage: install.sh BINDIR}
cd "$(dirname "$0")/../.."

lua_string() { printf "'%s'" "$(printf %s "$1" | sed "s/[\\\\']/\\\\&/g")"; }

mkdir -p "$bindir"
bindir=$(cd "$bindir" && pwd)
CGO_ENABLED=0 go build -trimpath -o "$bindir/" ./cmd/piton-lsp
echo "Installed $bindir/piton-lsp"
case ":$PATH:" in
  *":$bindir:"*) on_path=true ;;
  *) on_path=false && echo "  To use it in a terminal, add $bindir to your PATH." ;;
esac

if ! command -v z3 >/dev/null; then
  echo
  echo "Z3: not on the PATH. Only some proofs need it, such as that a sort sorts. To get it, run"
  echo "  apt-get install z3 (Debian, Ubuntu) or brew install z3 (macOS), or see https://github.com/Z3Prover/z3/releases"
fi

status=0
echo
if ! command -v code >/dev/null; then
  echo "VS Code: skipped, because \`code\` is not on the PATH."
elif ! command -v npm >/dev/null; then
  echo "VS Code: building the extension needs Node.js 20 or later. Install it, and run \`make install\` again."
  status=1
elif log=$(make --no-print-directory host-vsix 2>&1); then
  code --install-extension "$(node --input-type=module -e 'import { vsixPath } from "./editors/vscode/scripts/paths.mjs"; console.log(vsixPath())')" --force
  echo "VS Code: installed. Open a .piton file, or run \"Piton: Open Example\"."
else
  printf '%s\nVS Code: the extension did not build.\n' "$log"
  status=1
fi

echo
echo "Neovim: unless this clone is already among your plugins, add this to your init.lua"
echo "  vim.opt.runtimepath:append($(lua_string "${PWD//,/\\,}/editors/nvim"))"
if ! $on_path && [ "$bindir" != "$HOME/.local/bin" ]; then
  echo "  require('piton').setup({ cmd = $(lua_string "$bindir/piton-lsp") })"
fi
exit $status
