package sourcemap

import (
	"encoding/base64"
	"errors"
	"net/url"
	"path/filepath"
	"regexp"
	"strings"

	"piton-lsp/syntax/source"
	"piton-lsp/syntax/words"
)

const marker = "sourceMappingURL="

// beforeMarker matches the start of a comment that names a map. It knows the comments of other
// languages besides Piton and Scheme, because a source may itself be generated and name a map.
var beforeMarker = regexp.MustCompile(`^[ \t]*(;+|//|/\*|\(\*|--|#|%)[#@][ \t]*$`)

// urlIn returns the URL in a comment, if the comment names a map.
func urlIn(comment source.Span) (url string, ok bool) {
	before, after, found := strings.Cut(comment.Text(), marker)
	if !found || !beforeMarker.MatchString(before) {
		return "", false
	}
	after = strings.TrimSpace(after)
	for _, closer := range []string{"*/", "*)"} {
		after = strings.TrimSuffix(after, closer)
	}
	return strings.TrimSpace(after), true
}

// Comment returns the last of a file's comments that names a map, or the zero span.
func Comment(comments []source.Span) source.Span {
	for i := len(comments) - 1; i >= 0; i-- {
		if _, ok := urlIn(comments[i]); ok {
			return comments[i]
		}
	}
	return source.Span{}
}

// commentOfSource is Comment for a file in any language, where the comment must have a line to itself.
func commentOfSource(file *source.File) source.Span {
	at := strings.LastIndex(file.Text, marker)
	if at < 0 {
		return source.Span{}
	}
	return Comment([]source.Span{file.LineSpan(file.Line(at))})
}

// scheme matches the start of an absolute URL. A single letter is taken for a Windows drive.
var scheme = regexp.MustCompile(`^[a-zA-Z][a-zA-Z0-9+.-]+:`)

// underRoot applies a map's sourceRoot to the URL of one of its sources.
func underRoot(root, url string) string {
	if root == "" || scheme.MatchString(url) {
		return url
	}
	return strings.TrimSuffix(root, "/") + "/" + strings.TrimPrefix(url, "/")
}

var errNotLocal = errors.New("it is not a local file, and nothing is fetched")

// pathOf returns the path that a relative URL or a file: URL stands for.
func pathOf(reference string) (string, error) {
	if strings.EqualFold(scheme.FindString(reference), "file:") {
		reference = reference[len("file:"):]
		for _, thisMachine := range []string{"///", "//localhost/"} {
			if rest, ok := strings.CutPrefix(reference, thisMachine); ok {
				reference = "/" + rest
			}
		}
	} else if scheme.MatchString(reference) {
		return "", errNotLocal
	}
	path := unescape(reference)
	// Two slashes of either kind start the name of a host, which Windows would connect to.
	if strings.HasPrefix(strings.ReplaceAll(path, `\`, "/"), "//") {
		return "", errNotLocal
	}
	path = filepath.FromSlash(path)
	// A URL puts a slash before a Windows drive.
	if len(path) > 1 && path[0] == filepath.Separator && len(filepath.VolumeName(path[1:])) == len("C:") {
		path = path[1:]
	}
	return path, nil
}

// unescape decodes percent escapes. A text with a percent sign that is no escape is returned unchanged,
// since many compilers escape nothing.
func unescape(text string) string {
	plain, err := url.PathUnescape(text)
	if err != nil {
		return text
	}
	return plain
}

// shownURL spells a URL for a message as the user's file manager would, without percent escapes.
func shownURL(url string) string { return words.Printable(words.Clip(unescape(url), 200)) }

// urlOf escapes a path for use in a URL.
func urlOf(path string) string {
	escaped := (&url.URL{Path: filepath.ToSlash(path)}).EscapedPath()
	// What stands before a colon would be read as a scheme.
	return strings.ReplaceAll(escaped, ":", "%3A")
}

func isInline(url string) bool { return strings.EqualFold(scheme.FindString(url), "data:") }

// inlineText returns what a data: URL holds.
func inlineText(url string) (string, error) {
	header, data, _ := strings.Cut(url, ",")
	data = unescape(data)
	if !strings.HasSuffix(strings.ToLower(header), ";base64") {
		return data, nil
	}
	decoded, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(data, "="))
	if err != nil {
		return "", errors.New("it is not in base 64")
	}
	text, _ := source.Decode(decoded)
	return text, nil
}
