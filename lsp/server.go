// Package lsp is the language server: it speaks the Language Server Protocol to an editor, and
// knows no language itself. Each document's answers come from the language that the registry chose
// for it. Start at Serve, and then at the table of requests in dispatch.go.
//
// Notifications are handled in order on the goroutine that reads. Each edit makes a new immutable
// snapshot of its document and cancels the analysis of the last. A request takes its snapshot
// on that goroutine too, and then runs on its own, so no request waits for another.
//
// Every analysis, and every result of a command, keeps its basis: the files, settings and tools that it
// came from (basis.go). After any change, watch.go ends just those whose basis no longer holds.
package lsp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/frame"
	"piton-lsp/internal/language/project"
	"piton-lsp/syntax/source"
)

type phase uint8

const (
	starting phase = iota
	serving
	shutDown
)

type server struct {
	ctx     context.Context
	log     logger
	version string
	conn    jsonrpc2.Conn
	exit    func()
	// saved is the view of the files without the editor's unsaved text.
	saved source.Files
	// client is set by initialize, before any handler that reads it can start.
	client     client
	workspace  workspace
	largeFiles fileCache
	index      project.Index

	mu    sync.Mutex // guards the fields below, and every document
	phase phase
	world *world
	// initialSettings are the initialization options, and settingsProblem the last complaint about any.
	initialSettings section
	settingsProblem string
	// settingsTurn counts the changes of settings, so that a late answer cannot undo a newer one.
	settingsTurn int
	// documents is keyed by canonical URI.
	documents   map[string]*document
	graphKeeper graphKeeper
	// results is keyed by canonical URI too. resultCount numbers them.
	results     map[string]*fileResults
	resultCount int
	requests    map[jsonrpc2.ID]context.CancelFunc
	// commands holds the tasks that are running.
	commands     map[*task]bool
	commandCount int
	// runs holds, by canonical URI, the last command that has been asked to run each file.
	runs map[string]*run
	// listings holds the virtual documents that have been shown, by canonical URI.
	listings map[string]listingParams
	// ladder is nil until a client asks for one.
	ladder *keptLadder
}

// grace bounds how long the end of a connection waits for answers that are under way.
const grace = time.Second

// A logger takes a message, and then keys and values. It is an interface because the logging
// library imports an HTTP server, which the playground would have to download.
type logger interface {
	Debugw(message string, keysAndValues ...any)
	Warnw(message string, keysAndValues ...any)
	Errorw(message string, keysAndValues ...any)
}

// serve is Serve for a client whose saved files are in any view.
func serve(ctx context.Context, saved source.Files, in io.Reader, out io.Writer, log logger, version string) int {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	stream, exited := newStream(in, out), make(chan struct{})
	s := &server{
		ctx: ctx, saved: saved, log: log, version: version,
		world: &world{saved: saved, settings: defaultSettings()}, results: map[string]*fileResults{}, runs: map[string]*run{},
		index:     project.Index{Choose: registry.Choose, IsSource: registry.IsSource},
		conn:      jsonrpc2.NewConn(stream, jsonrpc2.WithCodec(codec{})),
		documents: map[string]*document{}, listings: map[string]listingParams{},
		requests: map[jsonrpc2.ID]context.CancelFunc{}, commands: map[*task]bool{},
	}
	// A client may send its last messages and close at once, so what is quick still gets its answer.
	s.exit = sync.OnceFunc(func() {
		within(grace/4, stream.awaitAnswers)
		s.cancelCommands()
		within(grace, stream.awaitAnswers)
		within(grace/4, s.awaitChecks)
		close(exited)
	})
	stream.ended = s.exit
	stream.rejected = func(err error) {
		log.Warnw("unreadable message", "error", err)
		if errors.Is(err, frame.ErrOversized) {
			s.showMessage(protocol.MessageTypeError, "%v, and was dropped", err)
		}
	}
	s.conn.Go(ctx, s.handle)
	go s.watchDisk()

	select {
	case <-exited:
	case <-ctx.Done():
	case <-s.conn.Done():
	}
	within(grace, stream.flush)
	stream.Close()

	s.mu.Lock()
	defer s.mu.Unlock()
	if s.phase == shutDown {
		return 0
	}
	return 1
}

// within waits for a function, but not past a time.
func within(limit time.Duration, wait func()) {
	done := make(chan struct{})
	go func() {
		wait()
		close(done)
	}()
	select {
	case <-done:
	case <-time.After(limit):
	}
}

// notify sends a notification. It never blocks, so it may be called with the lock held.
func (s *server) notify(method string, params any) {
	if err := s.conn.Notify(s.ctx, method, params); err != nil {
		s.log.Debugw("notification not sent", "method", method, "error", err)
	}
}

// ask sends a request. A client that never answers must not hold anything for ever.
// It must not be called on the goroutine that reads.
func (s *server) ask(method string, params, result any) error {
	ctx, cancel := context.WithTimeout(s.ctx, 30*time.Second)
	defer cancel()
	_, err := s.conn.Call(ctx, method, params, result)
	if err != nil {
		s.log.Debugw("request to the client failed", "method", method, "error", err)
	}
	return err
}

// tell sends a request whose answer does not matter.
func (s *server) tell(method string, params any) { go s.ask(method, params, nil) }

func (s *server) showMessage(kind protocol.MessageType, format string, args ...any) {
	s.notify(protocol.MethodWindowShowMessage, &protocol.ShowMessageParams{Type: kind, Message: inert("Piton: " + fmt.Sprintf(format, args...))})
}
