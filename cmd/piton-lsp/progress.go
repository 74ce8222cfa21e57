package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"time"

	"piton-lsp/cmd/internal/console"
	"piton-lsp/internal/language"
)

// watch runs a command that may be long: Ctrl-C ends its context, and a terminal shows its progress.
func (a *app) watch(parent context.Context, command language.Command) (*language.Result, error) {
	ctx, restore := signal.NotifyContext(parent, os.Interrupt)
	defer restore()
	request := a.request
	// A progress line would be mixed into a trace.
	if !a.trace {
		progress, erase := a.progress()
		defer erase()
		request.Progress = progress
	}
	return command(ctx, request)
}

// progress returns what shows progress on a terminal, or nil if there is none, and what erases it.
func (a *app) progress() (show func(text string), erase func()) {
	line := &progressLine{out: a.stderr, next: time.Now().Add(500 * time.Millisecond)}
	if !console.EnableEscapes(a.stderr) {
		return nil, line.erase
	}
	return line.show, line.erase
}

// A progressLine is one line of a terminal, rewritten in place.
type progressLine struct {
	out   io.Writer
	next  time.Time
	shown bool
}

const eraseLine = "\r\x1b[K"

func (l *progressLine) show(text string) {
	if now := time.Now(); now.After(l.next) {
		l.next = now.Add(100 * time.Millisecond)
		l.shown = true
		fmt.Fprintf(l.out, "%s%s (Ctrl-C stops)", eraseLine, text)
	}
}

func (l *progressLine) erase() {
	if l.shown {
		fmt.Fprint(l.out, eraseLine)
	}
}
