// Package moment holds the data of the ladder's picture: the machines P, R, I and M at one moment of
// a run. It is the part of the seam between a language that has such a ladder and the server, which
// sends a Moment as JSON. docs/protocol.md explains each field to a client's author.
package moment

import (
	"context"

	"piton-lsp/internal/language"
	"piton-lsp/syntax/source"
)

// A Document is a language.Document whose runs can be shown on a ladder.
type Document interface {
	// OpenLadder prepares the run of the request's target or call, or else of a test. It refuses as a Command does.
	OpenLadder(ctx context.Context, request language.Request, test string) (Run, error)
}

// A Run gives any of its moments. It is not safe for concurrent use, and a cancellation does it no harm.
type Run interface {
	Moment(ctx context.Context, query Query) (*Moment, error)
}

// A Position is the point in a run after some Piton steps, and some i-codes of the next one.
type Position struct {
	Step  uint64 `json:"step"`
	ICode uint64 `json:"icode"`
}

// A Move goes from one position to another. The empty move stays.
type Move string

// The moves.
const (
	Step      Move = "step"
	StepBack  Move = "stepBack"
	ICode     Move = "icode"
	ICodeBack Move = "icodeBack"
	ToLine    Move = "line"
	ToFailure Move = "failure"
	ToEnd     Move = "end"
)

// Moves lists the moves.
var Moves = []Move{Step, StepBack, ICode, ICodeBack, ToLine, ToFailure, ToEnd}

// A Line is a line of a source file, from 0.
type Line struct {
	URI  string `json:"uri"`
	Line int    `json:"line"`
}

// A Query asks for the moment that a move leads to.
type Query struct {
	At   Position `json:"at"`
	Move Move     `json:"move"`
	// Line is where ToLine stops.
	Line Line `json:"line"`
	// Windows holds a More's Window for each section that the user has moved. The others follow the run.
	Windows map[string]int `json:"windows"`
	// URIOf names a file as Line does.
	URIOf func(*source.File) string `json:"-"`
}

// An Ending says why a run stops.
type Ending string

// The endings.
const (
	Halts   Ending = "halt"
	Fails   Ending = "error"
	AtLimit Ending = "limit"
)

// Levels holds one thing for each machine.
type Levels[T any] struct {
	P T `json:"p,omitzero"`
	R T `json:"r,omitzero"`
	I T `json:"i,omitzero"`
	M T `json:"m,omitzero"`
}

// List returns the four things from the top of the ladder down.
func (l Levels[T]) List() [4]T { return [...]T{l.P, l.R, l.I, l.M} }

// A Moment is all four machines at one position. Its size is bounded, however large their state is.
type Moment struct {
	At Position `json:"at"`
	// Clock counts the i-codes run so far, and Steps the Piton steps of the whole run.
	Clock  uint64 `json:"clock"`
	Steps  uint64 `json:"steps"`
	Ending Ending `json:"ending"`
	// Note is a sentence for the user, and Failed says whether it tells of a failure.
	Note   string `json:"note,omitzero"`
	Failed bool   `json:"failed,omitzero"`
	// Target names the processor that M stands for.
	Target   string          `json:"target"`
	Source   *Line           `json:"source,omitzero"`
	Machines Levels[Machine] `json:"machines"`
	// Squares are those from P to R, from R to I and from I to M.
	Squares  [3]Square `json:"squares"`
	Sections []Section `json:"sections"`
	// Result is the server's number for what the moment came from.
	Result int `json:"result,omitzero"`
}

// A Machine is the code around one machine's pc.
type Machine struct {
	PSW     string `json:"psw,omitzero"`
	Program string `json:"program"`
	// Ran says what the machine has done of the Piton step that the squares are about.
	Ran  string     `json:"ran,omitzero"`
	Code []CodeLine `json:"code"`
}

// A CodeLine is a Piton instruction, a word of i-code or a machine word.
type CodeLine struct {
	// Key is shared by all lines from one Piton instruction, and WordKey by an i-code and its word.
	Key     string  `json:"key"`
	WordKey string  `json:"wordKey,omitzero"`
	Address string  `json:"address"`
	Label   string  `json:"label,omitzero"`
	Text    string  `json:"text"`
	Word    *uint32 `json:"word,omitzero"`
	// Next marks the line at the pc, and InStep all the lines of its block.
	Next   bool  `json:"next,omitzero"`
	InStep bool  `json:"inStep,omitzero"`
	Source *Line `json:"source,omitzero"`
}

// A Status is a square's verdict.
type Status string

// The verdicts. A square is Waiting while its upper machine has yet to take the step that I has begun.
const (
	Start    Status = "start"
	Commutes Status = "commutes"
	Waiting  Status = "waiting"
	// Unpromised is for a step that fails on P, of which the theorem says nothing.
	Unpromised Status = "unpromised"
	Differs    Status = "differs"
)

// A Square is the check of two neighbouring machines.
type Square struct {
	Status Status `json:"status"`
	Detail string `json:"detail"`
}

// A Section is a window on the registers, a stack or the data.
type Section struct {
	ID      string `json:"id"`
	Title   string `json:"title"`
	Summary string `json:"summary,omitzero"`
	Rows    []Row  `json:"rows"`
	Before  *More  `json:"before,omitzero"`
	After   *More  `json:"after,omitzero"`
}

// More counts the rows on one side of a window, and gives the window that shows the nearest of them.
type More struct {
	Window int `json:"window"`
	Count  int `json:"count"`
}

// A Row is one register or cell, as each machine holds it. A machine that lacks it has nil.
type Row struct {
	Key  string `json:"key"`
	Name string `json:"name"`
	// Group numbers the frame or the data area. The first row of a frame has a Caption.
	Group   int           `json:"group,omitzero"`
	Caption string        `json:"caption,omitzero"`
	Cells   Levels[*Cell] `json:"cells"`
}

// A Cell is a value on one machine.
type Cell struct {
	Place string  `json:"place,omitzero"`
	Text  string  `json:"text"`
	Word  *uint32 `json:"word,omitzero"`
	// Was is the text before the last step, if that changed it.
	Was  string `json:"was,omitzero"`
	Dead bool   `json:"dead,omitzero"`
	// Pointers names the registers that point here, and PointsTo is the key of what the value points to.
	Pointers []string `json:"pointers,omitzero"`
	PointsTo string   `json:"pointsTo,omitzero"`
}
