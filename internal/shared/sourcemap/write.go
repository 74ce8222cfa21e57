package sourcemap

import (
	"encoding/base64"
	"encoding/json"
	"path/filepath"
	"strings"

	codec "github.com/neelance/sourcemap"

	"piton-lsp/syntax/source"
)

// Write returns a map for a generated file. lines has the origin of each line, or the zero span for a
// line that has none. folder is the real path of the folder in which the map will be saved. If it is
// empty, the map names its sources by absolute URLs. The map holds a copy of each source, so that a
// reader can tell when one has been edited.
func Write(files source.Files, folder string, lines []source.Span) ([]byte, error) {
	var encoded codec.Map
	urls := map[*source.File]string{}
	texts := map[string]string{}
	for line, origin := range lines {
		if origin.File == nil {
			continue
		}
		if urls[origin.File] == "" {
			url := urlFrom(folder, files.RealPath(origin.File.Name))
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

// urlFrom returns the URL by which a file in a folder names an absolute path. It is relative if it can be.
func urlFrom(folder, path string) string {
	relative, err := filepath.Rel(folder, path)
	if err != nil {
		return "file:///" + strings.TrimPrefix(urlOf(path), "/")
	}
	return urlOf(relative)
}

// CommentNaming returns the comment with which a Piton file names a map in its own folder.
func CommentNaming(name string) string { return ";# " + marker + urlOf(name) }

// CommentHolding returns the comment with which a Piton file holds its map inline.
func CommentHolding(encoded []byte) string {
	return ";# " + marker + "data:application/json;charset=utf-8;base64," + base64.StdEncoding.EncodeToString(encoded)
}
