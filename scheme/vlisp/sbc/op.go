package sbc

// An Op is the first byte of an instruction.
type Op uint8

// The instructions of the report's action rules, and Note.
const (
	Call            Op = 0
	Return          Op = 1
	MakeCont        Op = 2
	Literal         Op = 3
	MakeClosure     Op = 4
	Global          Op = 5
	Local           Op = 6
	SetGlobal       Op = 7
	SetLocal        Op = 8
	Push            Op = 9
	MakeEnv         Op = 10
	MakeRestList    Op = 11
	LoadUnspecified Op = 12
	Jump            Op = 13
	JumpIfFalse     Op = 14
	CheckArgs       Op = 15
	CheckLeastArgs  Op = 16
	PrimitiveThrow  Op = 17
	Empty           Op = 18
	Note            Op = 19
)

// The primitives. Each takes all of the argument stack, the last argument on top, and leaves the stack
// empty and its result in the value register. Those up to WriteString have their numbers of 1992.
const (
	CallCC          Op = 22
	ForceOutput     Op = 23
	SymbolTable     Op = 24
	Multiply        Op = 25
	Add             Op = 26
	Subtract        Op = 27
	Less            Op = 28
	Equal           Op = 29
	Apply           Op = 30
	Car             Op = 31
	Cdr             Op = 32
	CharToInteger   Op = 33
	CharLess        Op = 34
	CharEqual       Op = 35
	IsChar          Op = 36
	CloseInput      Op = 37
	CloseOutput     Op = 38
	IsProcedure     Op = 39
	Cons            Op = 40
	CurrentInput    Op = 41
	CurrentOutput   Op = 42
	IsEOF           Op = 43
	IsEq            Op = 44
	Abort           Op = 45
	IsInteger       Op = 46
	IsInputPort     Op = 47
	IntegerToChar   Op = 48
	MakeString      Op = 49
	MakeSymbol      Op = 50
	MakeVector      Op = 51
	OpenInput       Op = 52
	OpenOutput      Op = 53
	IsOutputPort    Op = 54
	IsPair          Op = 55
	PeekChar        Op = 56
	Quotient        Op = 57
	ReadChar        Op = 58
	Remainder       Op = 59
	SetCar          Op = 60
	SetCdr          Op = 61
	StringLength    Op = 62
	StringRef       Op = 63
	StringSet       Op = 64
	StringEqual     Op = 65
	IsString        Op = 66
	SymbolToString  Op = 67
	IsSymbol        Op = 68
	GiveUnspecified Op = 69
	Error           Op = 70
	LibraryError    Op = 71
	VectorLength    Op = 72
	VectorRef       Op = 73
	VectorSet       Op = 74
	IsVector        Op = 75
	WriteChar       Op = 76
	WriteString     Op = 77
	Greater         Op = 78
	LessOrEqual     Op = 79
	GreaterOrEqual  Op = 80
	IsZero          Op = 81
	Modulo          Op = 82
	Not             Op = 83
	IsNull          Op = 84
	StringToSymbol  Op = 85
	Exit            Op = 86
	Load            Op = 87
	SetInput        Op = 88
	SetOutput       Op = 89
	VectorOf        Op = 90
	Random          Op = 91
	Runtime         Op = 92
	NameOf          Op = 93
	SkipKeys        Op = 94
)

// Info describes an opcode. It is the zero Info for a byte that is none.
type Info struct {
	// Name starts with % for a primitive that only the library can name.
	Name string
	// Operands names the bytes that follow an instruction, and Doc says what it does.
	Operands []string
	Doc      string
	// Least and Most bound a primitive's arguments. Most is -1 for any number.
	Least, Most int
}

// Info returns the opcode's row, which must not be changed.
func (op Op) Info() *Info { return &table[op] }

// IsPrimitive reports whether the opcode is a primitive's.
func (op Op) IsPrimitive() bool { return op >= CallCC && table[op].Name != "" }

func (op Op) String() string { return table[op].Name }

// Size returns the bytes of an instruction.
func (op Op) Size() int { return 1 + len(table[op].Operands) }
