# The playground: the server as WebAssembly, in a static site. editors/web/README.md says how to work on it.

.PHONY: playground playground-site playground-page

## playground: builds the site, serves it on loopback, and prints the address
playground: playground-site
	@node $(WEB)/scripts/serve.mjs

## playground-site: the static site, in dist/playground
playground-site: $(WEB_MODULES)
	node $(WEB)/scripts/build.mjs

## playground-page: the same without running Go, so with the server as it was last built
playground-page: $(WEB_MODULES)
	node $(WEB)/scripts/build.mjs --keep-server
