package dap

import (
	"errors"
	"fmt"

	protocol "github.com/google/go-dap"

	"piton-lsp/internal/language/debugging"
)

const (
	// pageSize is the most children that a client gets when it does not ask for a range.
	pageSize = 1000
	// maxItems bounds any list in a response.
	maxItems = 10_000
)

// A reference is a variable that the client may open, and the frame from which it was seen.
type reference struct {
	debugging.Variable
	frame int
}

// frameIndex converts a frame's id. The ids count from 1 at the top, and none means the top.
func (s *session) frameIndex(id int) (int, error) {
	if id < 0 || id > s.target.Frames().Len {
		return 0, fmt.Errorf("there is no frame %d", id)
	}
	return max(0, id-1), nil
}

// window cuts a client's range down to a list's length. A count of 0 means all.
func window(start, count, length int) (from, to int) {
	from = min(max(start, 0), length)
	if count <= 0 || count > maxItems {
		count = maxItems
	}
	return from, min(from+count, length)
}

type stackFrame struct {
	ID   int    `json:"id"`
	Name string `json:"name"`
	place
	InstructionPointerReference string `json:"instructionPointerReference,omitempty"`
}

func (s *session) stackTrace(arguments protocol.StackTraceArguments) (any, error) {
	if arguments.ThreadId != threadID && arguments.ThreadId != 0 {
		return nil, fmt.Errorf("there is no thread %d", arguments.ThreadId)
	}
	all, frames := s.target.Frames(), []stackFrame{}
	from, to := window(arguments.StartFrame, arguments.Levels, all.Len)
	for i := from; i < to; i++ {
		call := all.At(i)
		frame := stackFrame{ID: i + 1, Name: call.Name}
		if at := s.placeOf(call.At); at != nil {
			frame.place = *at
		}
		if call.Address != debugging.NoAddress {
			frame.InstructionPointerReference = formatAddress(call.Address)
		}
		frames = append(frames, frame)
	}
	return map[string]any{"stackFrames": frames, "totalFrames": all.Len}, nil
}

var scopeHints = map[debugging.ScopeKind]string{debugging.LocalsScope: "locals", debugging.RegistersScope: "registers"}

func (s *session) scopes(arguments protocol.ScopesArguments) (any, error) {
	frame, err := s.frameIndex(arguments.FrameId)
	if err != nil {
		return nil, err
	}
	var scopes []protocol.Scope
	for _, v := range s.target.Scopes(frame) {
		scope := protocol.Scope{Name: v.Name, PresentationHint: scopeHints[v.Kind], VariablesReference: s.refer(v.Variable, frame)}
		if v.Indexed {
			scope.IndexedVariables = v.Children.Len
		}
		scopes = append(scopes, scope)
	}
	return protocol.ScopesResponseBody{Scopes: scopes}, nil
}

func (s *session) refer(v debugging.Variable, frame int) int {
	s.references = append(s.references, reference{v, frame})
	return len(s.references)
}

func (s *session) referred(id int) (reference, error) {
	if id < 1 || id > len(s.references) {
		return reference{}, errors.New("the variable is from before the last step")
	}
	return s.references[id-1], nil
}

func (s *session) describeVariable(v debugging.Variable, frame int) protocol.Variable {
	out := protocol.Variable{Name: v.Name, Value: v.Value, Type: v.Type, EvaluateName: v.Expression}
	if v.Children.Len > 0 {
		out.VariablesReference = s.refer(v, frame)
	}
	if v.Indexed {
		out.IndexedVariables = v.Children.Len
	}
	if v.Address != debugging.NoAddress {
		out.MemoryReference = formatAddress(v.Address)
	}
	if !v.Settable {
		out.PresentationHint = &protocol.VariablePresentationHint{Attributes: []string{"readOnly"}}
	}
	return out
}

func (s *session) variables(arguments protocol.VariablesArguments) (any, error) {
	parent, err := s.referred(arguments.VariablesReference)
	if err != nil {
		return nil, err
	}
	children, variables := parent.Children, []protocol.Variable{}
	if arguments.Filter == "named" && parent.Indexed || arguments.Filter == "indexed" && !parent.Indexed {
		children.Len = 0
	} else if arguments.Start == 0 && arguments.Count == 0 {
		children = parent.Pages(pageSize)
	}
	from, to := window(arguments.Start, arguments.Count, children.Len)
	for i := from; i < to; i++ {
		variables = append(variables, s.describeVariable(children.At(i), parent.frame))
	}
	return protocol.VariablesResponseBody{Variables: variables}, nil
}

// find returns the child of a reference with a name or, with no reference, an expression's value.
func (s *session) find(parentID int, name string, frameID int) (v debugging.Variable, frame int, err error) {
	if parentID == 0 {
		return s.evaluateIn(frameID, name)
	}
	parent, err := s.referred(parentID)
	if err == nil {
		v, err = parent.Child(name)
	}
	return v, parent.frame, err
}

func (s *session) evaluateIn(frameID int, text string) (v debugging.Variable, frame int, err error) {
	evaluator, err := feature[debugging.Evaluator](s, "evaluate expressions")
	if err != nil {
		return v, 0, err
	}
	frame, err = s.frameIndex(frameID)
	if err != nil {
		return v, 0, err
	}
	v, err = evaluator.Evaluate(text, frame)
	return v, frame, err
}

func (s *session) evaluate(arguments protocol.EvaluateArguments) (any, error) {
	v, frame, err := s.evaluateIn(arguments.FrameId, arguments.Expression)
	if err != nil {
		return nil, err
	}
	if evaluator, ok := s.target.(debugging.Evaluator); ok && arguments.Context == "clipboard" {
		v.Value = evaluator.FullText(v)
	}
	out := s.describeVariable(v, frame)
	return protocol.EvaluateResponseBody{
		Result: out.Value, Type: out.Type, PresentationHint: out.PresentationHint,
		VariablesReference: out.VariablesReference, IndexedVariables: out.IndexedVariables, MemoryReference: out.MemoryReference,
	}, nil
}

func (s *session) setVariable(arguments protocol.SetVariableArguments) (any, error) {
	if _, err := s.referred(arguments.VariablesReference); err != nil {
		return nil, err
	}
	return s.set(arguments.VariablesReference, arguments.Name, 0, arguments.Value)
}

func (s *session) setExpression(arguments protocol.SetExpressionArguments) (any, error) {
	return s.set(0, arguments.Expression, arguments.FrameId, arguments.Value)
}

func (s *session) set(parentID int, name string, frameID int, text string) (any, error) {
	setter, err := feature[debugging.Setter](s, "set values")
	if err != nil {
		return nil, err
	}
	v, frame, err := s.find(parentID, name, frameID)
	if err != nil {
		return nil, err
	}
	err = s.edit(func() (err error) {
		v, err = setter.Set(v, text, frame)
		return err
	})
	if err != nil {
		return nil, err
	}
	out := s.describeVariable(v, frame)
	return protocol.SetVariableResponseBody{Value: out.Value, Type: out.Type, VariablesReference: out.VariablesReference}, nil
}

// edit changes the machine, and tells the client what else that changes.
func (s *session) edit(change func() error) error {
	before := s.warning()
	if err := change(); err != nil {
		return err
	}
	s.edited = true
	warning := s.warning()
	if warning != "" && warning != before {
		s.print("console", warning)
	}
	if s.takesInvalidated {
		areas := []protocol.InvalidatedAreas{"variables"}
		if warning != "" {
			areas = append(areas, "stacks")
		}
		s.then(func() { s.emit("invalidated", protocol.InvalidatedEventBody{Areas: areas}) })
	}
	return nil
}

func (s *session) warning() string {
	if warner, ok := s.target.(debugging.Warner); ok {
		return warner.Warning()
	}
	return ""
}
