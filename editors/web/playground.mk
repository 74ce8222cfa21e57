# The playground: the server as WebAssembly, in a static site. editors/web/README.md says how to work on it.

.PHONY: playground playground-site playground-page test-playground bench-playground

## playground: builds the site, serves it on loopback, and prints the address
playground: playground-site
	@node $(WEB)/scripts/serve.mjs

## playground-site: the static site, in dist/playground
playground-site: $(WEB_MODULES)
	node $(WEB)/scripts/build.mjs

## playground-page: the same without running Go, so with the server as it was last built
playground-page: $(WEB_MODULES)
	node $(WEB)/scripts/build.mjs --keep-server

## test-playground: the site's tests, in Chromium
test-playground: playground-site
	editors/scripts/need-packages.sh chromium fonts-dejavu-core
	node --test --test-concurrency=2 --test-timeout=300000 --test-reporter=spec $$(find $(WEB)/test -name '*.test.mjs')

## bench-playground: the site's size and speed, beside the native server's
bench-playground: playground-site
	CGO_ENABLED=0 go build -o "$(TOOLS)/piton-lsp" ./cmd/piton-lsp
	node $(WEB)/test/engine/bench.mjs "$(TOOLS)/piton-lsp"
