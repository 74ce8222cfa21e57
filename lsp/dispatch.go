package lsp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"strings"

	"piton-lsp/internal/language"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"go.lsp.dev/jsonrpc2"
	"go.lsp.dev/protocol"
)

// codec encodes with the protocol library, which knows its union types.
type codec struct{}

func (codec) Marshal(v any) ([]byte, error) {
	if raw, ok := v.(jsonrpc2.RawMessage); ok {
		return raw, nil
	}
	return protocol.Marshal(v)
}

func (codec) Unmarshal(data []byte, v any) error { return decode(data, v) }

// decode reads the server's own parameter types. They stand in for the library's where that
// would respell a URI or misread a range. Half a surrogate pair becomes U+FFFD, which is as wide.
func decode(data []byte, v any) error {
	if len(data) == 0 {
		return nil
	}
	return invalidParams(json.Unmarshal(data, v, jsontext.AllowInvalidUTF8(true), jsontext.AllowDuplicateNames(true)))
}

func invalidParams(err error) error {
	if err == nil {
		return nil
	}
	return jsonrpc2.NewError(jsonrpc2.InvalidParams, err.Error())
}

// refusal is the error for a valid request that cannot be carried out.
func refusal(err error) error {
	return jsonrpc2.NewError(jsonrpc2.Code(protocol.LSPErrorCodesRequestFailed), inert(err.Error()))
}

// A job is the part of a request that may take time.
type job func(ctx context.Context) (any, error)

// A preparer is the part that runs in order with the notifications. It decodes the parameters
// and takes the snapshot.
type preparer func(s *server, params []byte) (job, error)

// A view is a document as a request sees it.
type view struct {
	*analysis
	language.Findings
	*snapshot
	mapper
	server *server
	ctx    context.Context
}

// onDocument makes a request of a function of a document. For one that is not open the answer is null.
func onDocument[P any](answer func(v *view, params *P) (any, error)) preparer {
	return func(s *server, raw []byte) (job, error) {
		var params P
		var target struct {
			TextDocument documentID `json:"textDocument"`
			Item         documentID `json:"item"`
		}
		if err := cmp.Or(decode(raw, &target), invalidParams(protocol.Unmarshal(raw, &params))); err != nil {
			return nil, err
		}
		snap := s.snapshotOf(target.TextDocument.URI)
		if target.Item.URI != "" {
			snap = s.snapshotOrDisk(target.Item.URI)
		}
		return func(ctx context.Context) (any, error) {
			if snap == nil {
				return nil, nil
			}
			v, err := s.view(ctx, snap, buffersOnly)
			if err != nil {
				return nil, err
			}
			return answer(v, &params)
		}, nil
	}
}

// onFeature is onDocument for a feature that not every language has. Without it the answer is null.
func onFeature[F, P any](answer func(v *view, feature F, params *P) (any, error)) preparer {
	return onDocument(func(v *view, params *P) (any, error) {
		feature, ok := v.analyzed.(F)
		if !ok {
			return nil, nil
		}
		return answer(v, feature, params)
	})
}

var requests = map[string]preparer{
	protocol.MethodTextDocumentCodeAction:           onDocument((*view).codeActions),
	protocol.MethodTextDocumentCodeLens:             onDocument((*view).codeLenses),
	protocol.MethodTextDocumentCompletion:           onFeature((*view).completion),
	protocol.MethodTextDocumentDefinition:           onFeature((*view).definition),
	protocol.MethodTextDocumentDocumentHighlight:    onFeature((*view).highlights),
	protocol.MethodTextDocumentDocumentLink:         onDocument((*view).links),
	protocol.MethodTextDocumentDocumentSymbol:       onFeature((*view).symbols),
	protocol.MethodTextDocumentFoldingRange:         onFeature((*view).folds),
	protocol.MethodTextDocumentFormatting:           onDocument((*view).format),
	protocol.MethodTextDocumentHover:                onFeature((*view).hover),
	protocol.MethodTextDocumentInlayHint:            onDocument((*view).inlayHints),
	protocol.MethodTextDocumentInlineValue:          onFeature((*view).inlineValues),
	protocol.MethodTextDocumentPrepareCallHierarchy: onFeature((*view).prepareCalls),
	protocol.MethodTextDocumentPrepareRename:        onFeature((*view).prepareRename),
	protocol.MethodTextDocumentRangeFormatting:      onDocument((*view).formatRange),
	protocol.MethodTextDocumentReferences:           onFeature((*view).references),
	protocol.MethodTextDocumentRename:               onFeature((*view).rename),
	protocol.MethodTextDocumentSelectionRange:       onFeature((*view).selections),
	protocol.MethodTextDocumentSemanticTokensFull:   onFeature((*view).allTokens),
	protocol.MethodTextDocumentSemanticTokensRange:  onFeature((*view).rangeTokens),
	protocol.MethodTextDocumentSignatureHelp:        onFeature((*view).signatureHelp),
	protocol.MethodCallHierarchyIncomingCalls:       onFeature((*view).incomingCalls),
	protocol.MethodCallHierarchyOutgoingCalls:       onFeature((*view).outgoingCalls),

	protocol.MethodWorkspaceExecuteCommand:      (*server).executeCommand,
	protocol.MethodWorkspaceSymbol:              (*server).workspaceSymbols,
	protocol.MethodWorkspaceTextDocumentContent: (*server).listingContent,
	protocol.MethodTextDocumentOnTypeFormatting: (*server).formatOnType,
	"piton/ladder":       (*server).ladderRequest,
	"piton/listingHover": (*server).listingHover,
	"piton/listing":      (*server).listingRequest,
	"piton/states":       (*server).statesRequest,
}

var notifications = map[string]func(s *server, params []byte) error{
	protocol.MethodInitialized:                        (*server).initialized,
	protocol.MethodCancelRequest:                      (*server).cancelRequest,
	protocol.MethodWindowWorkDoneProgressCancel:       (*server).cancelProgress,
	protocol.MethodTextDocumentDidOpen:                (*server).didOpen,
	protocol.MethodTextDocumentDidChange:              (*server).didChange,
	protocol.MethodTextDocumentDidSave:                (*server).didSave,
	protocol.MethodTextDocumentDidClose:               (*server).didClose,
	protocol.MethodWorkspaceDidChangeConfiguration:    (*server).didChangeConfiguration,
	protocol.MethodWorkspaceDidChangeWatchedFiles:     (*server).didChangeWatchedFiles,
	protocol.MethodWorkspaceDidChangeWorkspaceFolders: (*server).didChangeFolders,
}

// handle never returns an error for a notification, and never panics: either would end the connection.
func (s *server) handle(ctx context.Context, req *jsonrpc2.Request) (result any, err error) {
	method, isCall := strings.Clone(req.Method()), req.IsCall()
	defer func() {
		if problem := recover(); problem != nil {
			result, err = nil, s.panicked(method, problem)
		}
		if err != nil && !isCall {
			s.log.Warnw("notification dropped", "method", method, "error", err)
			err = nil
		}
	}()
	s.log.Debugw("received", "method", method)
	s.mu.Lock()
	phase := s.phase
	s.mu.Unlock()

	switch {
	case method == protocol.MethodExit && !isCall:
		s.exit()
		return nil, nil
	case method == protocol.MethodInitialize && phase == starting && isCall:
		return s.initialize(req.Params())
	case phase == starting:
		return nil, jsonrpc2.NewError(jsonrpc2.ServerNotInitialized, "the first request must be initialize")
	case phase == shutDown:
		return nil, jsonrpc2.NewError(jsonrpc2.InvalidRequest, "the server has shut down")
	case !isCall && notifications[method] != nil:
		return nil, notifications[method](s, req.Params())
	case !isCall:
		return nil, nil
	case method == protocol.MethodInitialize:
		return nil, jsonrpc2.NewError(jsonrpc2.InvalidRequest, "the server is already initialized")
	case method == protocol.MethodShutdown:
		s.shutdown()
		return nil, nil
	case requests[method] == nil:
		return nil, jsonrpc2.NewError(jsonrpc2.MethodNotFound, "no method "+method)
	}
	work, err := requests[method](s, req.Params())
	if err != nil {
		return nil, err
	}
	return s.runAside(ctx, req.ID(), work)
}

// runAside lets the next message be read while a job runs. The job gets a context of its own,
// because the library pools the request's.
func (s *server) runAside(pooled context.Context, id jsonrpc2.ID, work job) (any, error) {
	ctx, cancel := context.WithCancel(s.ctx)
	s.mu.Lock()
	s.requests[id] = cancel
	s.mu.Unlock()
	defer func() {
		s.mu.Lock()
		delete(s.requests, id)
		s.mu.Unlock()
		cancel()
	}()
	jsonrpc2.Async(pooled)
	result, err := work(ctx)
	if errors.Is(err, context.Canceled) {
		return nil, protocol.ErrRequestCancelled
	} else if _, coded := errors.AsType[*jsonrpc2.Error](err); err != nil && !coded {
		return nil, refusal(err)
	}
	return result, err
}

func (s *server) panicked(doing string, problem any) error {
	s.log.Errorw("panic", "in", doing, "value", problem, "stack", string(debug.Stack()))
	return jsonrpc2.NewError(jsonrpc2.InternalError, fmt.Sprintf("internal error in %s: %v", doing, problem))
}

func (s *server) cancelRequest(raw []byte) error {
	var params struct {
		ID any `json:"id"`
	}
	if err := decode(raw, &params); err != nil {
		return err
	}
	var id jsonrpc2.ID
	switch value := params.ID.(type) {
	case float64:
		id = jsonrpc2.NewNumberID(int64(value))
	case string:
		id = jsonrpc2.NewStringID(value)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if cancel := s.requests[id]; cancel != nil {
		cancel()
	}
	return nil
}
