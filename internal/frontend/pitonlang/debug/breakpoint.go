package debug

import (
	"errors"
	"fmt"
	"strings"

	"piton-lsp/backend/icode"
	"piton-lsp/internal/language/debugging"
	"piton-lsp/internal/language/travel"
	"piton-lsp/piton"
	"piton-lsp/syntax/words"
)

// Lines implements debugging.Target.
func (d *Target) Lines() *debugging.LineTable { return d.lines() }

func (d *Target) newLineTable() *debugging.LineTable {
	var statements []debugging.Statement
	for p, program := range d.state.Programs {
		for offset := range program.Body {
			site := d.sites.siteOf(piton.Place{Program: p, Offset: offset})
			statements = append(statements, debugging.Statement{Span: program.Body[offset].Span(), Site: site, Procedure: p, Definition: program.Form.Span})
		}
	}
	if d.sources != nil {
		statements = append(statements, d.sources.statements(d.sites)...)
	}
	return debugging.NewLineTable(statements)
}

// Bind implements travel.Source.
func (d *Target) Bind(b *travel.Breakpoint) (travel.Binding, error) {
	name := strings.ToUpper(strings.TrimSpace(b.Name))
	switch b.Kind {
	case travel.OnWrite:
		return d.bindCell(name)
	case travel.OnAddress:
		return d.bindAddress(b.Address)
	case travel.OnCall:
		return d.bindEntry(name)
	}
	binding, err := d.Lines().Bind(b)
	if text, ok := lineProblems[err]; ok {
		err = errors.New(text)
	}
	if err == nil && d.sources != nil && b.Column < 0 {
		// The leftmost statement of a source's line need not be the first to run, as in x := f(y).
		if starts := d.sources.lineStarts[lineOf(binding.At)]; len(starts) > 0 {
			binding.Sites = sitesOf(d.sites, starts)
		}
	}
	return binding, err
}

// lineProblems puts the line table's errors in Piton's terms.
var lineProblems = map[error]string{
	debugging.ErrNoCodeInFile:     "the state being debugged has no instruction in this file",
	debugging.ErrNoCodeAfter:      "no instruction is on this line or after it",
	debugging.ErrOutsideProcedure: "this line is in no subroutine of the state being debugged",
}

func (d *Target) bindSite(site int) travel.Binding {
	return travel.Binding{Sites: []int{site}, At: d.SpanOf(site)}
}

func (d *Target) bindEntry(name string) (travel.Binding, error) {
	var names []string
	for i, program := range d.state.Programs {
		if program.Name == name {
			return d.bindSite(d.sites.siteOf(piton.Place{Program: i})), nil
		}
		names = append(names, program.Name)
	}
	return travel.Binding{}, words.Unknown("subroutine", name, names)
}

// bindCell watches a data area, or a cell such as BNA[2].
func (d *Target) bindCell(text string) (travel.Binding, error) {
	name, rest, indexed := strings.Cut(text, "[")
	area, known := d.areas[name]
	if !known {
		return travel.Binding{}, fmt.Errorf("no data area is named %s", words.Clip(name, 80))
	}
	cell := travel.Cell{Object: area, Index: travel.AnyIndex}
	if indexed {
		var index int64
		if _, err := fmt.Sscanf(rest, "%d]", &index); err != nil {
			return travel.Binding{}, fmt.Errorf("a cell is written as %s[0]", name)
		}
		if _, err := d.cellOf(area, index); err != nil {
			return travel.Binding{}, err
		}
		cell.Index = int(index)
	}
	writers := placesWhere(d.state, func(_ piton.Place, ins *piton.Instruction) bool {
		return ins.Op == piton.Deposit || (ins.Op == piton.PopGlobal || ins.Op == piton.SetGlobal) && int(ins.Arg) == area && cell.Index <= 0
	})
	return travel.Binding{Sites: sitesOf(d.sites, writers), Cell: cell}, nil
}

var errOperand = errors.New("this word is the operand of the instruction before it")

func (d *Target) bindAddress(address int) (travel.Binding, error) {
	if view, onI := d.sites.(icodeView); onI {
		return view.bind(address)
	}
	p, ok := d.Machine().(*processor)
	if !ok {
		return travel.Binding{}, d.needsProcessor()
	}
	if !p.inCode(address) {
		return travel.Binding{}, fmt.Errorf("the code is at addresses %d to %d", p.codeStart, p.codeStart+len(p.roles)-1)
	}
	origin := p.tables.Origin(address)
	if icode.Block(d.state.Programs[origin.Index], origin.Offset)[origin.Word].Kind != icode.Instruction {
		return travel.Binding{}, errOperand
	}
	return d.bindSite(address), nil
}

// WatchName implements debugging.DataWatcher.
func (d *Target) WatchName(v debugging.Variable) (string, error) {
	if name := handleOf(v).watchName; name != "" {
		return name, nil
	}
	return "", errors.New("only a data area or one of its cells can be watched")
}

// DescribeWrite implements travel.Source.
func (d *Target) DescribeWrite(cell travel.Cell) string {
	written := slot{dataSlot, cell.Object, cell.Index}
	return fmt.Sprintf("%s is set to %s", d.cellName(written), d.show(d.load(written)))
}

// CompileCondition implements travel.Source.
func (d *Target) CompileCondition(text string) (func() (bool, error), error) {
	e, err := d.compile(text)
	return func() (bool, error) { return e.holds(0) }, err
}

// CompileValue implements travel.Source.
func (d *Target) CompileValue(text string) (func() (string, error), error) {
	e, err := d.compile(text)
	return func() (string, error) {
		v, err := e(0)
		if err != nil {
			return "", err
		}
		return d.variable("", v).Value, nil
	}, err
}
