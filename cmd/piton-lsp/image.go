package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/language"
)

var errNeverHalts = errors.New("--image and --instructions go together: the processor never halts by itself")

// addImageFlag lets a subcommand take a linked image in place of its FILE.
func (a *app) addImageFlag(cmd *cobra.Command, name language.CommandName, usage string) {
	path := cmd.Flags().String("image", "", usage)
	fromSource := cmd.RunE
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		given := cmd.Flags().Changed
		switch {
		case !given("image"):
			return oneFile(cmd, args)
		case len(args) > 0 || given("state") || given("call"):
			return errors.New("--image takes the place of a FILE, --state and --call")
		}
		return nil
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) > 0 {
			return fromSource(cmd, args)
		}
		return a.runImage(cmd, name, *path)
	}
}

func (a *app) runImage(cmd *cobra.Command, name language.CommandName, path string) error {
	const telling = 1 << 16
	input := a.stdin
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer file.Close()
		input = file
	}
	image := bufio.NewReaderSize(input, telling)
	start, _ := image.Peek(telling) // the reader of the image meets any error again
	lang, err := a.languageOfImage(name, start, cmd.Flags().Changed("instructions"))
	if err != nil {
		return err
	}
	runner, ok := lang.(language.ImageRunner)
	if !ok {
		return fmt.Errorf("%s has no images of its own to run", lang.Info().Title)
	}
	a.completeRequest(name, path)
	result, err := a.watch(cmd.Context(), a.traced(func(ctx context.Context, request language.Request) (*language.Result, error) {
		return runner.RunImage(ctx, a.commandFor(name), path, image, request)
	}))
	if errors.Is(err, context.Canceled) {
		return a.refuse(path, nil, err)
	} else if err != nil {
		return err
	}
	return a.show(result)
}

// languageOfImage goes by the flags, and then by how the image starts. Only a processor's needs a count of instructions.
func (a *app) languageOfImage(name language.CommandName, start []byte, counted bool) (language.Language, error) {
	all := registry.All()
	first, lang := all[0], registry.ForImage(start)
	switch {
	case a.languageID != "":
		lang = a.languageOf("")
	case counted || lang == nil && name == language.Emulate:
		lang = first
	case lang == nil:
		lang = all[len(all)-1]
	}
	if name == language.Emulate && counted != (lang == first) {
		return nil, errNeverHalts
	}
	return lang, nil
}
