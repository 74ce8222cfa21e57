//go:build !playground

package limits

const nesting = 10_000
