//go:build !playground

package turns

import "context"

// Taking returns its argument: outside a browser, Go's scheduler makes goroutines take turns.
func Taking(ctx context.Context) context.Context { return ctx }
