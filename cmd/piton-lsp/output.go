package main

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/host/files"
)

// checkOutput refuses a path that was probably not meant as a flag's output file.
func checkOutput(flag, path string) error {
	switch info, err := os.Stat(path); {
	case registry.IsClaimed(path):
		return fmt.Errorf("%s takes the file to write, and will not write over the source file %s", flag, path)
	case path == "-":
		return fmt.Errorf("%s takes the file to write, and - is standard input", flag)
	case err == nil && info.IsDir():
		return fmt.Errorf("%s takes the file to write, and %s is a folder", flag, path)
	}
	return nil
}

// writeOutput writes the file that a flag names, if it names one. It may be standard output, so flush
// what belongs before it.
func writeOutput(flag, path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	if err := checkOutput(flag, path); err != nil {
		return err
	}
	var data bytes.Buffer
	err := write(&data)
	if err == nil {
		err = writeFile(path, data.Bytes())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", flag, err)
	}
	return nil
}

// writeFile adds to a file that standard output or error already goes to, and replaces any other.
func writeFile(path string, data []byte) error {
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if goesTo(stream, path) {
			_, err := stream.Write(data)
			return err
		}
	}
	return files.Write(path, data)
}

func goesTo(stream *os.File, path string) bool {
	open, openErr := stream.Stat()
	named, namedErr := os.Stat(path)
	return openErr == nil && namedErr == nil && os.SameFile(open, named)
}
