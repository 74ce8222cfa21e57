package sbc

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"

	"piton-lsp/syntax/words"
)

// MaxImageWords bounds the store of an image.
const MaxImageWords = 1 << 24

const imageForm = `an image is {"store": [word…], "root": word}`

// ReadImage reads a stored image, which is JSON, and validates it.
func ReadImage(r io.Reader) (*Image, error) {
	const mostBytes = 16 * MaxImageWords
	text, err := io.ReadAll(io.LimitReader(r, mostBytes+1))
	if err != nil {
		return nil, err
	}
	if len(text) > mostBytes {
		return nil, fmt.Errorf("the image is too large: it may have %s", words.Count(MaxImageWords, "word"))
	}
	var stored struct {
		Store []json.RawMessage
		Root  json.RawMessage
	}
	err = json.Unmarshal(text, &stored)
	var syntax *json.SyntaxError
	switch {
	case errors.As(err, &syntax):
		return nil, fmt.Errorf("the image is not JSON: at byte %d, %w", syntax.Offset, err)
	case err != nil || stored.Store == nil:
		return nil, errors.New(`the image has no list "store": ` + imageForm)
	case stored.Root == nil:
		return nil, errors.New(`the image has no "root": ` + imageForm)
	}
	image := &Image{Store: make([]Word, len(stored.Store))}
	for address, number := range stored.Store {
		image.Store[address], err = parseWord(number)
		if err != nil {
			return nil, fmt.Errorf("the image's word at address %d %w", address, err)
		}
	}
	image.Root, err = parseWord(stored.Root)
	if err != nil {
		return nil, fmt.Errorf("the image's root %w", err)
	}
	if err := image.Validate(); err != nil {
		return nil, err
	}
	return image, nil
}

func parseWord(number json.RawMessage) (Word, error) {
	n, err := strconv.ParseUint(string(number), 10, 32)
	if err != nil {
		return 0, fmt.Errorf("is %s, but a word is a whole number from 0 to 4294967295", words.Printable(words.Clip(string(number), 40)))
	}
	return Word(n), nil
}
