//go:build playground

package limits

// A browser gives a worker less than 1 MB of stack, which the stages that recurse over a form would pass.
const nesting = 400
