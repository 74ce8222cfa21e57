# The editor clients: packaging, installing, and tests in the real editors.

PREFIX ?= $(HOME)/.local
BINDIR ?= $(PREFIX)/bin

VSCODE := editors/vscode
NODE_MODULES := $(VSCODE)/node_modules/.package-lock.json
WEB := editors/web
WEB_MODULES := $(WEB)/node_modules/.package-lock.json

.PHONY: vsix install test-editors lint-editors screenshots host-vsix real-editors code-server debian-packages test-server

## vsix: the VS Code extension for all six platforms, in dist/
vsix: $(NODE_MODULES)
	node $(VSCODE)/scripts/package.mjs

## install: the binary, the VS Code extension where `code` is on the PATH, and the line for Neovim
install:
	@editors/scripts/install.sh "$(BINDIR)"

## test-editors: both clients, in a real VS Code and two versions of Neovim
test-editors: real-editors
	printf '%s\n' $(VSCODE)/test/*.test.mjs editors/test/*.test.mjs | xargs -n 1 -P 2 editors/scripts/test-file.sh

## lint-editors: TypeScript, JavaScript, Lua and the shell scripts
lint-editors: $(NODE_MODULES) $(WEB_MODULES)
	editors/scripts/need-packages.sh lua-check shellcheck
	cd $(VSCODE) && npm run --silent lint
	cd $(WEB) && npm run --silent lint
	cd editors && luacheck --quiet nvim test ../lua ../plugin ../ftdetect
	shellcheck --external-sources --source-path=SCRIPTDIR editors/scripts/*.sh

## screenshots: the pictures in docs/images
screenshots: real-editors
	editors/scripts/need-packages.sh xvfb xterm imagemagick fonts-jetbrains-mono fonts-inter
	node $(VSCODE)/scripts/screenshots.mjs

host-vsix: $(NODE_MODULES)
	node $(VSCODE)/scripts/package.mjs host

# On a fresh machine these mostly wait for downloads, so they go side by side.
real-editors:
	@$(MAKE) --no-print-directory --jobs=3 code-server debian-packages test-server

# The same flags as the packaged server's, so that Go's cache serves both.
test-server: host-vsix
	CGO_ENABLED=0 go build -trimpath -o dist/piton-lsp ./cmd/piton-lsp

code-server:
	editors/scripts/get-code-server.sh

debian-packages:
	editors/scripts/need-packages.sh chromium fonts-dejavu-core tmux
	editors/scripts/get-from-debian.sh trixie neovim usr/bin/nvim
	editors/scripts/get-from-debian.sh forky neovim usr/bin/nvim

$(NODE_MODULES): $(VSCODE)/package-lock.json
	cd $(VSCODE) && npm ci --ignore-scripts --no-audit --no-fund && node scripts/remove-go-files.mjs

$(WEB_MODULES): $(WEB)/package-lock.json
	cd $(WEB) && npm ci --ignore-scripts --no-audit --no-fund && node ../vscode/scripts/remove-go-files.mjs
