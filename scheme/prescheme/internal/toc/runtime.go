package toc

import (
	_ "embed"
	"sync"

	"piton-lsp/scheme/prescheme/internal/support"
)

//go:embed runtime.c.txt
var runtimeText string

var runtime = sync.OnceValue(func() support.Library { return support.Split(runtimeText, "//: ", identifiers) })
