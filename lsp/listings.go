package lsp

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"go.lsp.dev/protocol"
	"go.lsp.dev/uri"

	"piton-lsp/internal/host/files"
	"piton-lsp/internal/language"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

const listingScheme = "piton-listing"

type listingParams struct {
	URI   string `json:"uri"`
	Kind  string `json:"kind"`
	State string `json:"state,omitzero"`
}

type listingResult struct {
	Text    string         `json:"text,omitzero"`
	Version int32          `json:"version"`
	Blocks  []listingBlock `json:"blocks,omitzero"`
	Error   string         `json:"error,omitzero"`
}

type listingBlock struct {
	StartLine int            `json:"startLine"`
	EndLine   int            `json:"endLine"`
	URI       string         `json:"uri"`
	Range     protocol.Range `json:"range"`
}

func isListing(text string) bool { return strings.HasPrefix(text, listingScheme+":") }

func (v *view) listing(params listingParams) (listingResult, error) {
	out := listingResult{Version: v.Version, Blocks: []listingBlock{}}
	lister, ok := v.analyzed.(language.Lister)
	if !ok {
		return out, fmt.Errorf("%s has no listings", v.language.Info().Title)
	}
	lines, err := lister.Listing(v.ctx, params.Kind, params.State)
	if err != nil {
		return out, advise(err)
	}
	var text strings.Builder
	number, last, uris := 0, source.Span{}, map[*source.File]string{}
	for line := range lines {
		text.WriteString(line.String() + "\n")
		// The blocks take about as much room again as the text.
		if text.Len() > limits.MessageBytes/3 {
			return out, errResultTooLarge
		}
		switch file := line.Source.File; {
		case file == nil:
		case line.Source == last:
			out.Blocks[len(out.Blocks)-1].EndLine = number
		default:
			if uris[file] == "" {
				uris[file] = v.mapper.identify(file).URI
			}
			out.Blocks = append(out.Blocks, listingBlock{number, number, uris[file], v.rangeOf(line.Source)})
		}
		number++
		last = line.Source
	}
	out.Text = text.String()
	return out, v.ctx.Err()
}

func (s *server) listingRequest(raw []byte) (job, error) {
	var params listingParams
	if err := decode(raw, &params); err != nil {
		return nil, err
	}
	return s.onFile(params.URI, func(v *view) (any, error) {
		if kinds := v.language.Info().Listings; !slices.Contains(kinds, params.Kind) {
			return nil, invalidParams(fmt.Errorf("a listing's kind is %s, not %q", words.List(kinds, "or"), params.Kind))
		}
		result, err := v.listing(params)
		if err != nil {
			result = listingResult{Version: v.Version, Error: inert(err.Error())}
		}
		return rawJSON(result), v.ctx.Err()
	})
}

// listingHover explains a word of a listing that the client holds.
func (s *server) listingHover(raw []byte) (job, error) {
	var params struct {
		URI       string `json:"uri"`
		Line      string `json:"line"`
		Character int    `json:"character"`
	}
	if err := decode(raw, &params); err != nil {
		return nil, err
	}
	return s.onFile(params.URI, func(v *view) (any, error) {
		hoverer, ok := v.analyzed.(language.ListingHoverer)
		if !ok {
			return nil, nil
		}
		offset := source.NewFile("", params.Line).Offset(0, params.Character, v.unit)
		text, start, end := hoverer.HoverListing(params.Line, offset)
		if len(text) == 0 {
			return nil, nil
		}
		return rawJSON(map[string]any{
			"contents": markup(text, s.client.markdownHover),
			"start":    v.unit.Width(params.Line[:start]),
			"end":      v.unit.Width(params.Line[:end]),
		}), nil
	})
}

// listingContent serves a virtual document.
func (s *server) listingContent(raw []byte) (job, error) {
	var id documentID
	if err := decode(raw, &id); err != nil {
		return nil, err
	}
	s.mu.Lock()
	params, known := s.listings[canonical(id.URI)]
	s.mu.Unlock()
	if !known {
		return nil, invalidParams(fmt.Errorf("no listing %q", id.URI))
	}
	return s.onFile(params.URI, func(v *view) (any, error) {
		result, err := v.listing(params)
		if err != nil {
			result.Text = "; " + inert(err.Error()) + "\n"
		}
		return &protocol.TextDocumentContentResult{Text: result.Text}, v.ctx.Err()
	})
}

// refreshListings tells the client that a document's virtual listings have changed. The lock is held.
func (s *server) refreshListings(document string) {
	for shown, params := range s.listings {
		if params.URI == document {
			s.tell(protocol.MethodWorkspaceTextDocumentContentRefresh, rawJSON(map[string]string{"uri": shown}))
		}
	}
}

// openListing shows a listing in the best way that the client has.
func (v *view) openListing(kind, state string) error {
	s, params := v.server, listingParams{v.URI, kind, state}
	if s.client.listings {
		s.notify("piton/showListing", rawJSON(params))
		return nil
	}
	// Each source and state has its own folder, so a listing has a short name and is always in one place.
	folder := fmt.Sprintf("%.6x", sha256.Sum256([]byte(canonical(v.URI)+"\n"+params.State)))
	base := filepath.Base(v.File.Name)
	name := cmp.Or(strings.Map(safeInName, strings.TrimSuffix(base, filepath.Ext(base))), "listing") + "." + kind + "." + listingScheme
	var shown string
	if s.client.virtualDocuments && s.client.showDocument {
		shown = canonical(listingScheme + ":/" + folder + "/" + name)
		s.mu.Lock()
		s.listings[shown] = params
		s.mu.Unlock()
	} else {
		result, err := v.listing(params)
		if err != nil {
			return err
		}
		path, err := files.Cache(filepath.Join("listings", folder), name, result.Text)
		if err != nil {
			return fmt.Errorf("cannot write the listing: %w", err)
		} else if !s.client.showDocument {
			s.showMessage(protocol.MessageTypeInfo, "the listing is in %s", path)
			return nil
		}
		shown = string(uri.File(path))
	}
	s.tell(protocol.MethodWindowShowDocument, &protocol.ShowDocumentParams{URI: spelt(shown), TakeFocus: new(true)})
	return nil
}

func safeInName(r rune) rune {
	if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '-' {
		return r
	}
	return '_'
}
