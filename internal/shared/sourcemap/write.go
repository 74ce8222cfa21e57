package sourcemap

import (
	"encoding/json"
	"path/filepath"

	codec "github.com/neelance/sourcemap"

	"piton-lsp/syntax/source"
)

// Write returns a map that gives each line of a generated file an origin, or none for the zero span.
// The map is to be saved in a folder, given by its real path. It holds a copy of each source, so
// that a reader can tell when one has been edited since.
func Write(files source.Files, folder string, lines []source.Span) ([]byte, error) {
	var encoded codec.Map
	urls := map[*source.File]string{}
	texts := map[string]string{}
	for line, origin := range lines {
		if origin.File == nil {
			continue
		}
		if urls[origin.File] == "" {
			url, err := RelativeURL(folder, files.RealPath(origin.File.Name))
			if err != nil {
				return nil, err
			}
			urls[origin.File] = url
			texts[url] = origin.File.Text
		}
		at := positionOf(origin)
		encoded.AddMapping(&codec.Mapping{GeneratedLine: line + 1, OriginalFile: urls[origin.File], OriginalLine: at.line + 1, OriginalColumn: at.column})
	}
	encoded.EncodeMappings()
	out := struct {
		Version        int      `json:"version"`
		Sources        []string `json:"sources"`
		SourcesContent []string `json:"sourcesContent"`
		Names          []string `json:"names"`
		Mappings       string   `json:"mappings"`
	}{3, []string{}, []string{}, []string{}, encoded.Mappings}
	for _, url := range encoded.Sources {
		out.Sources = append(out.Sources, url)
		out.SourcesContent = append(out.SourcesContent, texts[url])
	}
	data, err := json.Marshal(out)
	return append(data, '\n'), err
}

// RelativeURL returns the URL by which a file in a folder names a path. Both must be absolute.
func RelativeURL(folder, path string) (string, error) {
	relative, err := filepath.Rel(folder, path)
	return urlOf(relative), err
}

// CommentFor returns the line with which a Piton file names its map.
func CommentFor(url string) string { return ";# " + marker + url + "\n" }
