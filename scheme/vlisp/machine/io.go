package machine

import (
	"piton-lsp/scheme/internal/ports"
	"piton-lsp/scheme/vlisp/sbc"
)

// portWords is the size of a port: its header, whether it writes, and its number in the table of ports.
const portWords = 3

// noteBytes bounds the text of a noted value.
const noteBytes = 400

func (s *state) placePort(writes bool, number int32) sbc.Word {
	return s.placeTwo(sbc.Port, false, truth(writes), sbc.Fixnum(number))
}

// placeStandardPorts makes the ports for standard input and output. They come right after the escape
// template and never move, so useStandardPorts can find them by address.
func (s *state) placeStandardPorts() {
	s.placePort(false, ports.StandardInput)
	s.placePort(true, ports.StandardOutput)
	s.useStandardPorts()
}

func (s *state) useStandardPorts() {
	// The 2 passes over the template's one cell and the port's header.
	s.input = sbc.Pointer(s.escape.Address() + 2)
	s.output = sbc.Pointer(s.input.Address() + portWords)
}

func (s *state) isPort(w sbc.Word, writes bool) bool {
	return s.is(w, sbc.Port) && s.cell(w, 0) == truth(writes)
}

func (s *state) portNumber(port sbc.Word) int32 { return s.cell(port, 1).Int() }

func (s *state) portPrimitive(op sbc.Op, args []sbc.Word) sbc.Word {
	switch op {
	case sbc.IsInputPort, sbc.IsOutputPort:
		return truth(s.isPort(args[0], op == sbc.IsOutputPort))
	case sbc.CurrentInput:
		return s.input
	case sbc.CurrentOutput:
		return s.output
	case sbc.OpenInput, sbc.OpenOutput:
		return s.open(args[0], op == sbc.OpenOutput)
	case sbc.ReadChar, sbc.PeekChar:
		return s.read(optional(args, 0, s.input), op == sbc.ReadChar)
	case sbc.SetInput:
		if s.checkPort(args[0], false) {
			s.input = args[0]
		}
	case sbc.SetOutput:
		if s.checkPort(args[0], true) {
			s.output = args[0]
		}
	case sbc.CloseInput, sbc.CloseOutput:
		if s.checkPort(args[0], op == sbc.CloseOutput) {
			s.checkError(s.ports.Close(s.portNumber(args[0])))
		}
	case sbc.ForceOutput:
		if port := optional(args, 0, s.output); s.checkPort(port, true) {
			s.checkError(s.ports.Flush(s.portNumber(port)))
		}
	case sbc.WriteChar:
		if s.checkChars(args[:1]) {
			s.write(optional(args, 1, s.output), []byte{args[0].Code()})
		}
	case sbc.WriteString:
		if s.checkKind(args[0], sbc.String) {
			s.writeString(optional(args, 1, s.output), args[0])
		}
	default:
		s.failOpcode()
	}
	return sbc.Unspecified
}

func (s *state) open(name sbc.Word, writes bool) sbc.Word {
	if !s.checkKind(name, sbc.String) {
		return sbc.Unspecified
	}
	path := s.store.Text(name)
	if !s.reserve(portWords) {
		return sbc.Unspecified
	}
	number, err := s.ports.Open(path, writes)
	if !s.checkError(err) {
		return sbc.Unspecified
	}
	return s.placePort(writes, number)
}

func (s *state) read(port sbc.Word, takes bool) sbc.Word {
	if !s.checkPort(port, false) {
		return sbc.Unspecified
	}
	next := (*ports.Table).Peek
	if takes {
		next = (*ports.Table).Next
	}
	char, err := next(&s.ports, s.portNumber(port))
	if !s.checkError(err) || char == ports.EndOfFile {
		return sbc.EOF
	}
	return sbc.Char(byte(char))
}

func (s *state) write(port sbc.Word, data []byte) {
	if s.checkPort(port, true) {
		s.checkError(s.ports.Write(s.portNumber(port), data))
	}
}

// writeString does not copy a long string that nobody will see, so that a program that writes without end
// reaches its step limit as soon as any other.
func (s *state) writeString(port, text sbc.Word) {
	const long = 256
	if s.length(text) > long && s.isPort(port, true) && s.ports.Discards(s.portNumber(port)) {
		s.ports.Skip(s.length(text))
		return
	}
	s.write(port, s.bytesOf(text))
}

// compileFile returns the image of the file that load is given, or fails the run.
func (s *state) compileFile() *sbc.Image {
	if !s.checkCount(sbc.Load) || !s.checkKind(s.stack[0], sbc.String) {
		return nil
	}
	path, err := s.ports.Resolve(s.store.Text(s.stack[0]))
	if !s.checkError(err) {
		return nil
	}
	if s.config.Load == nil {
		s.fail("load cannot work here, because this run has no compiler")
		return nil
	}
	path = s.findLoaded(s.store.Text(s.stack[0]), path)
	if !s.enterLoading(path) {
		return nil
	}
	image, err := s.config.Load(path, s.nextTemplate)
	if err == nil {
		err = s.canLink(image)
	}
	if err != nil {
		s.fail("cannot load %s: %v", s.brief(s.stack[0]), err)
		return nil
	}
	return image
}

// note carries out a note instruction, which passes the value register to Config.Note, or marks where a
// test's expression begins. Without a source map it returns false, and the opcode is then treated as
// unknown: a stored image may not contain it.
func (s *state) note() bool {
	b := s.bodyOf(s.template)
	if test := s.config.Test; test != nil && b.span(s.offset) == test.NameAt {
		s.ports.BeginTest(test)
	} else if b.number >= 0 && s.config.Note != nil {
		s.config.Note(b.span(s.offset), s.Store().Brief(s.value, noteBytes))
	}
	return b.number >= 0
}
