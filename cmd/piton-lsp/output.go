package main

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"piton-lsp/internal/files"
	"piton-lsp/internal/language/registry"
)

// checkOutput refuses a path that was probably not meant as a flag's output file.
func checkOutput(flag, path string) error {
	switch info, err := os.Stat(path); {
	case registry.IsSource(path):
		return fmt.Errorf("%s takes the file to write, and will not write over the source file %s", flag, path)
	case path == "-":
		return fmt.Errorf("%s takes the file to write, and - is standard input", flag)
	case err == nil && info.IsDir():
		return fmt.Errorf("%s takes the file to write, and %s is a folder", flag, path)
	}
	return nil
}

// writeOutput writes the file that a flag names, if it names one.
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
		err = files.Write(path, data.Bytes())
	}
	if err != nil {
		return fmt.Errorf("%s: %w", flag, err)
	}
	return nil
}
