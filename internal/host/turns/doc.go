// Package turns makes long work take turns with the rest of the server in a browser.
//
// Go's WebAssembly has one thread, and never interrupts a goroutine. Worse, no message from the page
// arrives until every goroutine is blocked. But all long work already asks its context, many times a
// second, whether it has been cancelled. So the context from Taking uses that question to pause.
package turns
