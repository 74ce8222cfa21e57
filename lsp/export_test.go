package lsp

// ServeFiles lets the tests of package lsp_test serve a view other than the disk.
var ServeFiles = serve
