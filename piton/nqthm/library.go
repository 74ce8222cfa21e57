package nqthm

import (
	_ "embed"
	"sync"

	"piton-lsp/piton/reader"
	"piton-lsp/syntax/source"
)

//go:embed library.lisp
var libraryText string

// Users cannot see libraryFile, so a value that the library builds gets the span of the user's call.
var libraryFile = source.NewFile("library.lisp", libraryText)

var library = sync.OnceValue(func() *World {
	world := new(World)
	forms := reader.Read(libraryFile).Forms
	for i := range forms {
		world.Define(&forms[i])
	}
	return world
})
