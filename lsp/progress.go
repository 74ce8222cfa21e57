package lsp

import (
	"context"
	"fmt"
	"sync"
	"time"

	"go.lsp.dev/protocol"

	"piton-lsp/internal/host/turns"
)

// progressInterval is the time between reports, and how long a command runs before the server
// asks the client for a progress display of its own.
const progressInterval = 100 * time.Millisecond

// A task is a command in progress.
type task struct {
	server *server
	ctx    context.Context
	cancel context.CancelFunc
	token  protocol.ProgressToken
	timer  *time.Timer

	mu              sync.Mutex // guards the fields below, and keeps the reports in order
	begun, finished bool
	next            time.Time
}

func (s *server) startTask(ctx context.Context, title string, token protocol.ProgressToken) *task {
	t := &task{server: s, token: token}
	ctx, t.cancel = context.WithCancel(ctx)
	t.ctx = turns.Taking(ctx)
	s.mu.Lock()
	s.commandCount++
	if token == nil {
		t.token = protocol.String(fmt.Sprint("piton-server-", s.commandCount))
	}
	s.commands[t] = true
	if s.phase == shutDown {
		t.cancel()
	}
	s.mu.Unlock()

	if token != nil {
		t.begin(title)
	} else if s.client.progress {
		t.timer = time.AfterFunc(progressInterval, func() {
			if s.ask(protocol.MethodWindowWorkDoneProgressCreate, &protocol.WorkDoneProgressCreateParams{Token: t.token}, nil) == nil {
				t.begin(title)
			}
		})
	}
	return t
}

func (t *task) send(value any) {
	t.server.notify(protocol.MethodProgress, &protocol.ProgressParams{Token: t.token, Value: encode(value)})
}

func (t *task) begin(title string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.begun = true
	t.next = time.Now().Add(progressInterval)
	t.send(protocol.WorkDoneProgressBegin{Kind: "begin", Title: title, Cancellable: new(true)})
	// The client made a display for this token, which only an end removes.
	if t.finished {
		t.send(protocol.WorkDoneProgressEnd{Kind: "end"})
	}
}

func (t *task) report(text string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if now := time.Now(); t.begun && now.After(t.next) {
		t.next = now.Add(progressInterval)
		t.send(protocol.WorkDoneProgressReport{Kind: "report", Message: &text})
	}
}

func (t *task) finish() {
	t.cancel()
	if t.timer != nil {
		t.timer.Stop()
	}
	t.server.mu.Lock()
	delete(t.server.commands, t)
	t.server.mu.Unlock()

	t.mu.Lock()
	defer t.mu.Unlock()
	t.finished = true
	if t.begun {
		t.send(protocol.WorkDoneProgressEnd{Kind: "end"})
	}
}

func (s *server) cancelProgress(raw []byte) error {
	var params protocol.WorkDoneProgressCancelParams
	if err := protocol.Unmarshal(raw, &params); err != nil {
		return err
	}
	s.cancelTasks(func(t *task) bool { return t.token == params.Token })
	return nil
}

func (s *server) cancelCommands() { s.cancelTasks(func(*task) bool { return true }) }

func (s *server) cancelTasks(chosen func(*task) bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for t := range s.commands {
		if chosen(t) {
			t.cancel()
		}
	}
}
