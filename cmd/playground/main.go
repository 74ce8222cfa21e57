//go:build playground

// Playground is the language server as a WebAssembly program, on files in memory.
//
// It runs in a web worker, and talks only to the object pitonHost that the worker has made
// (editors/web/src/engine/server.worker.ts). Messages cross whole, as JSON text without LSP's headers.
package main

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"runtime/debug"
	"syscall/js"

	"piton-lsp/internal/host/files"
	"piton-lsp/internal/host/frame"
	"piton-lsp/internal/host/gcpacing"
	"piton-lsp/lsp"
)

var host = js.Global().Get("pitonHost")

func main() {
	gcpacing.Tune()
	// WebAssembly has at most 4 GB, so past half of that the collector should work harder and not grow the heap.
	debug.SetMemoryLimit(2 << 30)
	saved := &projectFiles{new(files.Memory)}
	fromPage, toServer := io.Pipe()
	fromServer, toPage := io.Pipe()
	go sendMessages(fromServer)

	// A function that JavaScript calls must not wait for the server, so the requests go through a queue.
	requests := newQueue()
	host.Call("ready", map[string]any{
		"receive": queued(requests, func(args []js.Value) {
			body := args[0].String()
			fmt.Fprintf(toServer, "Content-Length: %d\r\n\r\n%s", len(body), body)
		}),
		"write":  queued(requests, func(args []js.Value) { saved.Write(args[0].String(), []byte(args[1].String())) }),
		"remove": queued(requests, func(args []js.Value) { saved.Remove(args[0].String()) }),
	})
	lsp.ServeInBrowser(context.Background(), saved, fromPage, toPage, host.Get("version").String())
}

func sendMessages(fromServer io.Reader) {
	in := bufio.NewReader(fromServer)
	for {
		body, err := frame.Read(in)
		if err != nil {
			panic(err)
		}
		host.Call("send", string(body))
	}
}

// queued returns a JavaScript function that has do called later, in the order of the calls.
func queued(q *queue, do func(args []js.Value)) js.Func {
	return js.FuncOf(func(_ js.Value, args []js.Value) any {
		q.add(func() { do(args) })
		return nil
	})
}

// A queue runs jobs one after another. Adding one never blocks.
type queue struct {
	// last is closed when the job that was added last has ended.
	last chan struct{}
}

func newQueue() *queue {
	q := &queue{make(chan struct{})}
	close(q.last)
	return q
}

func (q *queue) add(job func()) {
	before, ended := q.last, make(chan struct{})
	q.last = ended
	go func() {
		<-before
		job()
		close(ended)
	}()
}
