// Package report has the forms of results that are the same in every language: places and
// diagnostics as JSON, SARIF and workflow annotations, and the writer of all JSON output.
package report

import (
	"io"
	"iter"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// WriteJSON prints a report on one line. Empty lists are [], and long ones are never whole in memory.
func WriteJSON(w io.Writer, report any) error {
	if err := json.MarshalWrite(w, report, jsontext.AllowInvalidUTF8(true), json.Deterministic(true)); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}

// A Stream is a JSON array whose elements are made while it is written.
type Stream[T any] iter.Seq[T]

// MarshalJSONTo implements json.MarshalerTo.
func (s Stream[T]) MarshalJSONTo(out *jsontext.Encoder) error {
	if err := out.WriteToken(jsontext.BeginArray); err != nil {
		return err
	}
	if s != nil {
		for item := range s {
			if err := json.MarshalEncode(out, item); err != nil {
				return err
			}
		}
	}
	return out.WriteToken(jsontext.EndArray)
}
