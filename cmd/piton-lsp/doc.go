package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"piton-lsp/cmd/internal/manual"
	"piton-lsp/internal/frontend/registry"
	"piton-lsp/internal/output/terminal"
)

func init() { subcommands = append(subcommands, docCommand) }

func docCommand(a *app) *cobra.Command {
	return &cobra.Command{
		Use:     "doc [NAME]",
		Short:   "Print an instruction, an i-code opcode, a diagnostic code or a page of the manual",
		Example: "  piton-lsp doc\n  piton-lsp doc tutorial\n  piton-lsp doc add-nat\n  piton-lsp doc 'TPUSH_<X{S}>'\n  piton-lsp doc stack-underflow",
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return fmt.Errorf("doc takes one NAME, or none to list them; found %d arguments", len(args))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return a.listTopics(manual.Topics(registry.All()))
			}
			topics, err := manual.Find(registry.All(), args[0])
			// A command's name is also a word in many headings, and its help is the better answer.
			isName := err == nil && topics[0].Kind != manual.SectionKind
			for _, other := range cmd.Root().Commands() {
				if !isName && other.Name() == args[0] {
					return fmt.Errorf("%s is a command; see piton-lsp %[1]s --help, or piton-lsp doc command-line", args[0])
				}
			}
			if err != nil {
				return err
			}
			return a.printTopics(topics)
		},
	}
}

type topicJSON struct {
	Name     string `json:"name"`
	Kind     string `json:"kind"`
	Language string `json:"language,omitzero"`
	Title    string `json:"title,omitzero"`
	Text     string `json:"text,omitzero"`
}

func (a *app) printTopicsJSON(topics []manual.Topic, withText bool) error {
	list := make([]topicJSON, len(topics))
	for i, topic := range topics {
		list[i] = topicJSON{Name: topic.Name, Kind: topic.Kind, Language: topic.Language, Title: topic.Title}
		if withText {
			list[i].Text = topic.Text()
		}
	}
	return a.printJSON(map[string][]topicJSON{"topics": list})
}

func (a *app) printTopics(topics []manual.Topic) error {
	if a.json {
		return a.printTopicsJSON(topics, true)
	}
	for i, topic := range topics {
		if i > 0 {
			a.printf("\n")
		}
		if len(topics) > 1 && topic.Kind == manual.SectionKind {
			a.printf("%s\n\n", a.paint(terminal.Cyan, "The section "+topic.Name+":"))
		} else if len(topics) > 1 {
			a.printf("%s\n\n", a.paint(terminal.Cyan, "The "+topic.Kind+":"))
		}
		first, rest, _ := strings.Cut(topic.Text()+"\n", "\n")
		a.printf("%s\n%s", a.paint(terminal.Bold, first), rest)
	}
	return nil
}

// listTopics prints the names by kind: a page on a line with its title, and the others run together.
func (a *app) listTopics(topics []manual.Topic) error {
	if a.json {
		return a.printTopicsJSON(topics, false)
	}
	const lineWidth = 100
	a.printf("piton-lsp doc NAME prints one of these. Quote a name that has < > { } or *.")
	column := 0
	for i, topic := range topics {
		if i == 0 || topic.Kind != topics[i-1].Kind {
			a.printf("\n\n%s", a.paint(terminal.Bold, topic.Kind+"s"))
			column = lineWidth
		}
		if topic.Kind == manual.PageKind {
			a.printf("\n  %-16s %s", topic.Name, topic.Title)
			continue
		}
		text := "  " + topic.Name
		if column+len(text) > lineWidth {
			a.printf("\n")
			column = 0
		}
		a.printf("%s", text)
		column += len(text)
	}
	a.printf("\n")
	return nil
}
