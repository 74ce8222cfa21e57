package lsp

import (
	"slices"
	"strings"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/config"
	"piton-lsp/lsp/internal/process"
	"piton-lsp/syntax/source"
)

// client is what the client said that it can do.
type client struct {
	unit source.Unit
	// foldLimit is how many folding ranges it wants at most, or 0.
	foldLimit int

	markdownHover, markdownCompletion, markdownSignature bool
	snippets, parameterOffsets, noActiveParameter        bool
	symbolTree, actionLiterals, versionedEdits           bool
	relatedInformation, diagnosticTags                   bool
	inlayHints, refreshHints, refreshLenses              bool
	refreshTokens, progress, showDocument                bool
	virtualDocuments, configuration, watchFiles          bool
	applyEdit, prepareRename, watchSettings              bool
	// These are the server's own extensions.
	listings, status, debug, outcomes, call, stale, ladder bool
	// untrusted says that the user has not vouched for the workspace.
	untrusted bool
}

// A jsonTree is decoded loosely, so that one malformed capability or setting costs only itself.
type jsonTree map[string]any

func (t jsonTree) at(path string) any {
	var node any = map[string]any(t)
	for key := range strings.SplitSeq(path, ".") {
		object, _ := node.(map[string]any)
		node = object[key]
	}
	return node
}

func (t jsonTree) has(path string) bool { return t.at(path) != nil && t.at(path) != false }

// choice returns the first of a list of strings that is among the known ones, or "".
func (t jsonTree) choice(path string, known ...string) string {
	list, _ := t.at(path).([]any)
	for _, item := range list {
		if name, _ := item.(string); slices.Contains(known, name) {
			return name
		}
	}
	return ""
}

func (t jsonTree) markdown(path string) bool {
	return t.choice(path, "markdown", "plaintext") == "markdown"
}

func newClient(t jsonTree) client {
	const signature = "textDocument.signatureHelp.signatureInformation."
	foldLimit, _ := t.at("textDocument.foldingRange.rangeLimit").(float64)
	return client{
		foldLimit:          int(min(foldLimit, 1<<30)),
		watchSettings:      t.has("workspace.didChangeConfiguration.dynamicRegistration"),
		unit:               map[string]source.Unit{"utf-8": source.Bytes, "utf-32": source.Runes}[t.choice("general.positionEncodings", "utf-8", "utf-16", "utf-32")],
		markdownHover:      t.markdown("textDocument.hover.contentFormat"),
		markdownCompletion: t.markdown("textDocument.completion.completionItem.documentationFormat"),
		markdownSignature:  t.markdown(signature + "documentationFormat"),
		snippets:           t.has("textDocument.completion.completionItem.snippetSupport"),
		parameterOffsets:   t.has(signature + "parameterInformation.labelOffsetSupport"),
		noActiveParameter:  t.has(signature + "noActiveParameterSupport"),
		symbolTree:         t.has("textDocument.documentSymbol.hierarchicalDocumentSymbolSupport"),
		actionLiterals:     t.has("textDocument.codeAction.codeActionLiteralSupport"),
		versionedEdits:     t.has("workspace.workspaceEdit.documentChanges"),
		relatedInformation: t.at("textDocument.publishDiagnostics.relatedInformation") != false,
		diagnosticTags:     t.has("textDocument.publishDiagnostics.tagSupport"),
		inlayHints:         t.has("textDocument.inlayHint"),
		prepareRename:      t.has("textDocument.rename.prepareSupport"),
		refreshHints:       t.has("workspace.inlayHint.refreshSupport"),
		refreshLenses:      t.has("workspace.codeLens.refreshSupport"),
		refreshTokens:      t.has("workspace.semanticTokens.refreshSupport"),
		progress:           t.has("window.workDoneProgress"),
		showDocument:       t.has("window.showDocument.support"),
		virtualDocuments:   t.has("workspace.textDocumentContent"),
		configuration:      t.has("workspace.configuration"),
		watchFiles:         t.has("workspace.didChangeWatchedFiles.dynamicRegistration"),
		applyEdit:          t.has("workspace.applyEdit"),
		listings:           t.has("experimental.piton.listings"),
		status:             t.has("experimental.piton.status"),
		outcomes:           t.has("experimental.piton.outcomes"),
		call:               t.has("experimental.piton.call"),
		stale:              t.has("experimental.piton.stale"),
		ladder:             t.has("experimental.piton.ladder"),
		untrusted:          t.has("experimental.piton.untrusted"),
		debug:              t.has("experimental.piton.debug"),
	}
}

func (s *server) initialize(raw []byte) (any, error) {
	var params struct {
		Capabilities jsonTree     `json:"capabilities"`
		Options      any          `json:"initializationOptions"`
		ProcessID    float64      `json:"processId"`
		RootPath     string       `json:"rootPath"`
		RootURI      string       `json:"rootUri"`
		Folders      []documentID `json:"workspaceFolders"`
	}
	if err := decode(raw, &params); err != nil {
		return nil, err
	}
	s.client = newClient(params.Capabilities)
	process.AfterExit(s.ctx, int(params.ProcessID), s.exit)

	s.mu.Lock()
	defer s.mu.Unlock()
	s.phase = serving
	s.initialSettings, _ = readSection(params.Options)
	s.configure(nil)
	if params.RootURI == "" && params.RootPath != "" {
		params.RootURI = string(uri.File(params.RootPath))
	}
	var folders []string
	if len(params.Folders) == 0 && params.RootURI != "" {
		folders = append(folders, params.RootURI)
	}
	for _, folder := range params.Folders {
		folders = append(folders, folder.URI)
	}
	s.changeWorld(func(w *world) { w.folders = folders })
	return &protocol.InitializeResult{
		Capabilities: s.capabilities(),
		ServerInfo:   protocol.ServerInfo{Name: "piton-lsp", Version: protocol.NewOptional(s.version)},
	}, nil
}

func (s *server) capabilities() protocol.ServerCapabilities {
	const yes = protocol.Boolean(true)
	c := protocol.ServerCapabilities{
		PositionEncoding: map[source.Unit]protocol.PositionEncodingKind{source.Bytes: "utf-8", source.UTF16: "utf-16", source.Runes: "utf-32"}[s.client.unit],
		TextDocumentSync: &protocol.TextDocumentSyncOptions{OpenClose: new(true), Change: new(protocol.TextDocumentSyncKindIncremental), Save: yes},

		CompletionProvider:               &protocol.CompletionOptions{TriggerCharacters: []string{"(", " ", ":"}},
		SignatureHelpProvider:            &protocol.SignatureHelpOptions{TriggerCharacters: []string{" "}, RetriggerCharacters: []string{")"}},
		DocumentOnTypeFormattingProvider: protocol.DocumentOnTypeFormattingOptions{FirstTriggerCharacter: "\n", MoreTriggerCharacter: []string{")", " "}},
		CodeLensProvider:                 &protocol.CodeLensOptions{},
		DocumentLinkProvider:             &protocol.DocumentLinkOptions{},
		ExecuteCommandProvider:           protocol.ExecuteCommandOptions{Commands: commandNames(), WorkDoneProgressOptions: protocol.WorkDoneProgressOptions{WorkDoneProgress: new(true)}},
		SemanticTokensProvider:           &protocol.SemanticTokensOptions{Legend: tokenLegend, Full: yes, Range: yes},
		Workspace: &protocol.WorkspaceOptions{
			WorkspaceFolders: &protocol.WorkspaceFoldersServerCapabilities{Supported: new(true), ChangeNotifications: yes},
		},

		CallHierarchyProvider: yes, CodeActionProvider: yes, DefinitionProvider: yes, DocumentFormattingProvider: yes,
		DocumentHighlightProvider: yes, DocumentRangeFormattingProvider: yes, DocumentSymbolProvider: yes,
		FoldingRangeProvider: yes, HoverProvider: yes, InlayHintProvider: yes, InlineValueProvider: yes,
		ReferencesProvider: yes, RenameProvider: yes, SelectionRangeProvider: yes, WorkspaceSymbolProvider: yes,
	}
	// The protocol allows these richer forms only to a client that has declared them.
	if s.client.prepareRename {
		c.RenameProvider = &protocol.RenameOptions{PrepareProvider: new(true)}
	}
	if s.client.actionLiterals {
		c.CodeActionProvider = &protocol.CodeActionOptions{CodeActionKinds: []protocol.CodeActionKind{kindFix, kindRewrite, kindCommand}}
	}
	if s.client.virtualDocuments {
		c.Workspace.TextDocumentContent = &protocol.TextDocumentContentOptions{Schemes: []string{listingScheme}}
	}
	return c
}

func (s *server) initialized([]byte) error {
	s.pullConfiguration()
	if s.client.watchSettings {
		s.tell(protocol.MethodClientRegisterCapability, &protocol.RegistrationParams{Registrations: []protocol.Registration{{
			ID: "piton-settings", Method: protocol.MethodWorkspaceDidChangeConfiguration, RegisterOptions: encode(map[string]string{"section": sectionName}),
		}}})
	}
	if s.client.watchFiles {
		var watchers []map[string]string
		for _, lang := range registry.All() {
			for _, extension := range lang.Info().Extensions {
				watchers = append(watchers, map[string]string{"globPattern": "**/*" + extension})
			}
		}
		watchers = append(watchers, map[string]string{"globPattern": "**/" + config.FileName})
		s.tell(protocol.MethodClientRegisterCapability, &protocol.RegistrationParams{Registrations: []protocol.Registration{{
			ID: "piton-files", Method: protocol.MethodWorkspaceDidChangeWatchedFiles, RegisterOptions: encode(map[string]any{"watchers": watchers}),
		}}})
	}
	return nil
}

func (s *server) shutdown() {
	s.cancelCommands()
	s.mu.Lock()
	defer s.mu.Unlock()
	s.phase = shutDown
}
