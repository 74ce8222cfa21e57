package lsp

import (
	"piton-lsp/backend"
	"piton-lsp/internal/pitonlang/pitonreport"
	"piton-lsp/internal/pitonlang/profile"
	"piton-lsp/internal/pitonlang/testrun"
	"piton-lsp/syntax/source"
)

func (c *invocation) compile() (any, error) {
	return pitonreport.NewCompile(c.target.State), c.openListing(icodeListing)
}

func (c *invocation) link() (any, error) {
	image, _, err := backend.Load(c.target.State)
	if err != nil {
		return nil, err
	}
	return pitonreport.NewLink(c.target.State, image), c.openListing(imageListing)
}

func (c *invocation) analyzeStacks() (any, error) {
	return pitonreport.NewAnalysis(c.target), c.openListing(analysisListing)
}

func (c *invocation) run() (any, error) {
	run, err := backend.Interpret(c.ctx, c.target.State, c.options)
	if err != nil {
		return nil, err
	}
	c.show(c.RunOutcome(c.target, run))
	return pitonreport.NewRun(run), nil
}

func (c *invocation) profile() (any, error) {
	run, counts, err := profile.Collect(c.ctx, c.target.State, c.options)
	if err != nil {
		return nil, err
	}
	outcome := c.RunOutcome(c.target, run)
	outcome.AddProfile(c.Document, counts)
	c.show(outcome)
	return pitonreport.NewRun(run), nil
}

func (c *invocation) emulate() (any, error) {
	e, err := backend.Emulate(c.ctx, c.target.State, c.options)
	if err != nil {
		return nil, err
	}
	c.show(c.EmulationOutcome(c.target, e))
	return pitonreport.NewEmulate(e, nil), nil
}

type coveredLine struct {
	URI   string `json:"uri"`
	Line  int    `json:"line"`
	Count uint64 `json:"count"`
}

func (c *invocation) test() (any, error) {
	names := c.args.Tests
	if c.args.Test != "" {
		names = append(names, c.args.Test)
	}
	for _, name := range names {
		if _, err := testrun.Find(c.target.Checked.Tests, name); err != nil {
			return nil, err
		}
	}
	suite, err := testrun.Run(c.ctx, c.target, testrun.Options{Only: names, MaxSteps: c.options.MaxSteps, Coverage: c.args.Coverage, Progress: c.options.Progress})
	if err != nil {
		return nil, err
	}
	c.show(c.TestOutcome(c.target, suite))
	result := struct {
		testrun.Summary
		Coverage []coveredLine `json:"coverage,omitzero"`
	}{Summary: testrun.Report(suite)}
	if suite.Profile != nil {
		uris := map[*source.File]string{}
		for _, line := range suite.Profile.Lines() {
			if uris[line.File] == "" {
				uris[line.File] = c.mapper.identify(line.File).URI
			}
			result.Coverage = append(result.Coverage, coveredLine{uris[line.File], line.Number, line.Count})
		}
	}
	return result, nil
}
