GOPLS_VERSION := v0.23.0
STATICCHECK_VERSION := v0.8.2
TOOLS := $(CURDIR)/.cache/bin
FUZZ_TIME := 2m

.PHONY: build lint bench fuzz

build:
	go build -o piton-lsp ./cmd/piton-lsp

lint:
	@unformatted=$$(git ls-files -z --cached --others --exclude-standard '*.go' | xargs -0 gofmt -l); \
	if [ -n "$$unformatted" ]; then echo "gofmt would change: $$unformatted"; exit 1; fi
	go vet ./...
	GOOS=js GOARCH=wasm go vet -tags playground ./cmd/playground
	go run honnef.co/go/tools/cmd/staticcheck@$(STATICCHECK_VERSION) ./...

# BENCH_FLAGS='-only run,scheme' measures some parts. It says how to install what they need.
bench:
	@command -v gcc >/dev/null || { echo "make bench needs gcc; on Debian: apt-get install gcc"; exit 1; }
	CGO_ENABLED=0 go build -o "$(TOOLS)/piton-lsp" ./cmd/piton-lsp
	gcc -O2 -o "$(TOOLS)/baseline" bench/baseline.c
	GOBIN="$(TOOLS)" go install golang.org/x/tools/gopls@$(GOPLS_VERSION)
	go run ./bench/measure -piton-lsp "$(TOOLS)/piton-lsp" -baseline "$(TOOLS)/baseline" -gopls "$(TOOLS)/gopls" $(BENCH_FLAGS)

fuzz:
	for package in piton/reader piton/nqthm piton/format analysis backend/fm8502 scheme scheme/prescheme/check scheme/vlisp scheme/vlisp/sbc scheme/vlisp/machine; do \
		go test ./$$package -run '^$$' -fuzz . -fuzztime $(FUZZ_TIME) -fuzzminimizetime 2s || exit 1; \
	done

include editors/editors.mk
include editors/web/playground.mk
