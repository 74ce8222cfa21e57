package vlisplang

import (
	"context"
	"errors"
	"iter"
	"slices"

	"piton-lsp/internal/frontend/machines"
	"piton-lsp/internal/frontend/schemelang/schemerun"
	"piton-lsp/internal/frontend/vlisplang/heapchart"
	"piton-lsp/internal/language"
	"piton-lsp/scheme/vlisp/machine"
)

func heapNow(m *machine.Finite) heapchart.Collection {
	used, size := m.Heap()
	return heapchart.Collection{Step: m.Steps(), Before: used, Kept: used, Size: size}
}

func history(m *machine.Finite, start heapchart.Collection) *heapchart.Run {
	run := &heapchart.Run{Start: start, End: heapNow(m), Total: uint64(m.Collections())}
	for _, c := range m.History() {
		run.Collections = append(run.Collections, heapchart.Collection{Step: c.Step, Before: c.Before, Kept: c.Kept, Size: c.Size})
	}
	return run
}

// showHeap is run, with a picture of the heap.
func (j job) showHeap(ctx context.Context, request language.Request) (*language.Result, *heapchart.Run, error) {
	if request.Machine == machines.Microcoded {
		return nil, nil, language.Usagef("the microcoded machine never collects, so there is no heap to draw")
	}
	result, heap, err := j.run(ctx, request)
	if err != nil {
		return nil, nil, err
	}
	result.HeapChart = heap.SVG()
	result.Listing = heapListing
	result.JSON = struct {
		schemerun.RunJSON
		Heap *heapchart.Run `json:"heap"`
		SVG  string         `json:"svg"`
	}{result.JSON.(schemerun.RunJSON), heap, result.HeapChart}
	return result, heap, nil
}

func (d *document) showHeap(ctx context.Context, request language.Request) (*language.Result, error) {
	j, err := d.job(request)
	if err != nil {
		return nil, err
	}
	result, heap, err := j.showHeap(ctx, request)
	d.heap.Store(heap)
	return result, err
}

// heapLines never runs the program, since a listing is asked for again at every edit.
func (d *document) heapLines() (iter.Seq[language.Line], error) {
	heap := d.heap.Load()
	if heap == nil {
		return nil, errors.New("this text has not been run yet; choose Show heap")
	}
	var lines []language.Line
	for _, text := range heap.Text() {
		lines = append(lines, language.Line{Code: text})
	}
	return slices.Values(lines), nil
}
