package nqthm

import (
	_ "embed"
	"sync"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

//go:embed library.lisp
var libraryText string

// No value keeps a span in libraryFile: what the library builds belongs to the call that asked for it.
var libraryFile = source.NewFile("library.lisp", libraryText)

var library = sync.OnceValue(func() *World {
	world := new(World)
	forms := reader.Read(libraryFile).Forms
	for i := range forms {
		world.Define(&forms[i])
	}
	return world
})
