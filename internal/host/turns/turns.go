//go:build !playground

package turns

import "context"

// SliceDivisor shortens a slice of a fixed number of steps in a browser, and does nothing here.
const SliceDivisor = 1

// Taking returns its argument: outside a browser, Go's scheduler makes goroutines take turns.
func Taking(ctx context.Context) context.Context { return ctx }
