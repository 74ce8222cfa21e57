package pregen

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
	"path/filepath"
	"strconv"
)

const (
	standardInput  = 1
	standardOutput = 2
	endOfFile      = -1
)

// A world is the heap and the files.
type world struct {
	// heap has four bytes for each address, and owners the number of its vector, or 0.
	heap   []byte
	owners []int
	ports  []*bytes.Buffer
	files  map[string]*bytes.Buffer
}

func newWorld(input string) world {
	return world{make([]byte, 4), []int{0}, []*bytes.Buffer{nil, bytes.NewBufferString(input), {}}, map[string]*bytes.Buffer{}}
}

var folds = map[string]struct {
	unit    int64
	combine func(a, b int64) int64
}{
	"+":           {0, func(a, b int64) int64 { return a + b }},
	"-":           {0, func(a, b int64) int64 { return a - b }},
	"*":           {1, func(a, b int64) int64 { return a * b }},
	"bitwise-and": {-1, func(a, b int64) int64 { return a & b }},
	"bitwise-ior": {0, func(a, b int64) int64 { return a | b }},
	"bitwise-xor": {0, func(a, b int64) int64 { return a ^ b }},
	"wrapping+":   {0, func(a, b int64) int64 { return wrap(a + b) }},
	"wrapping-":   {0, func(a, b int64) int64 { return wrap(a - b) }},
	"wrapping*":   {1, func(a, b int64) int64 { return wrap(a * b) }},
}

// relations gives what each comparison says of less, equal and greater operands.
var relations = map[string][3]bool{
	"<": {true, false, false}, "char<?": {true, false, false}, "addr<": {true, false, false}, "negative?": {true, false, false},
	"=": {false, true, false}, "char=?": {false, true, false}, "addr=": {false, true, false}, "zero?": {false, true, false},
	">": {false, false, true}, "positive?": {false, false, true}, "null-port?": {false, true, false},
	"<=": {true, true, false}, ">=": {false, true, true},
}

func (e *evaluator) fit(n int64) int64 {
	e.require(math.MinInt32 <= n && n <= math.MaxInt32)
	return n
}

func (e *evaluator) apply(name string, operands []value) value {
	// n has the operands that are numbers, and then zeros.
	n := make([]int64, len(operands)+2)
	for i, operand := range operands {
		n[i], _ = operand.(int64)
	}
	if fold, ok := folds[name]; ok {
		if len(operands) < 2 {
			return e.fit(fold.combine(fold.unit, append(n[:len(operands)], fold.unit)[0]))
		}
		for _, next := range n[1:len(operands)] {
			n[0] = e.fit(fold.combine(n[0], next))
		}
		return n[0]
	}
	if relation, ok := relations[name]; ok {
		for i := range max(len(operands)-1, 1) {
			if !relation[1+big.NewInt(n[i]-n[i+1]).Sign()] {
				return false
			}
		}
		return true
	}
	switch name {
	case "abs":
		return e.fit(max(n[0], -n[0]))
	case "quotient":
		e.require(n[1] != 0)
		return e.fit(n[0] / n[1])
	case "remainder":
		e.require(n[1] != 0)
		return n[0] % n[1]
	case "not":
		return operands[0] == false
	case "ashl":
		return e.scale(n[0], n[1])
	case "ashr":
		return e.scale(n[0], -n[1])
	case "shift-left":
		return moveBits(n[0], n[1])
	case "logical-shift-right":
		return moveBits(n[0], -n[1])
	case "low-bits":
		e.require(n[1] >= 0)
		modulus := int64(1) << min(n[1], 40)
		return e.fit((n[0]%modulus + modulus) % modulus)
	case "bitwise-not":
		return -n[0] - 1
	case "char->integer", "integer->char":
		e.require(0 <= n[0] && n[0] <= 255)
		return n[0]
	case "eof-object?":
		return n[0] == endOfFile
	case "addr->integer", "integer->addr", "port->integer", "integer->port":
		return n[0]
	case "addr+":
		return e.fit(n[0] + n[1])
	case "addr-":
		return e.fit(n[0] - n[1])
	case "exit":
		panic(stop{Answer: int32(n[0]), Exited: true})
	case "err":
		e.require(false)
	}
	return e.applyToHeap(name, operands, n)
}

// scale returns n times 2^k, rounded toward 0.
func (e *evaluator) scale(n, k int64) int64 {
	if k < 0 {
		return n / (1 << min(-k, 32))
	}
	return e.fit(n * (1 << min(k, 32)))
}

// wrap returns the Int that is equal to n modulo 2^32.
func wrap(n int64) int64 {
	const modulus = 1 << 32
	return ((n-math.MinInt32)%modulus+modulus)%modulus + math.MinInt32
}

// moveBits returns the Int whose bit i+k is bit i of n, and whose other bits are 0.
func moveBits(n, k int64) int64 {
	var moved int64
	for i := range int64(32) {
		if 0 <= i+k && i+k < 32 {
			moved |= n >> i & 1 << (i + k)
		}
	}
	return wrap(moved)
}

// bytesAt returns so many bytes at an offset from a pointer, if they are in that pointer's vector.
func (e *evaluator) bytesAt(pointer, offset, count int64) []byte {
	start := 4*pointer + offset
	e.require(count >= 0)
	if count == 0 {
		return nil
	}
	owner := func(address int64) int {
		if address < 0 || address >= int64(len(e.owners)) {
			return 0
		}
		return e.owners[address]
	}
	// A bare address does not say which vector it strayed from, so a stray one may reach any.
	home := cmp.Or(owner(pointer), owner(pointer-1), owner(start>>2))
	e.require(home != 0 && owner(start>>2) == home && owner((start+count-1)>>2) == home)
	return e.heap[start : start+count]
}

func (e *evaluator) applyToHeap(name string, operands []value, n []int64) value {
	switch name {
	case "make-vector":
		address := len(e.owners)
		e.require(0 <= n[0] && int64(address)+n[0] <= 1<<26)
		for range n[0] {
			e.owners = append(e.owners, address)
		}
		e.owners = append(e.owners, 0)
		e.heap = append(e.heap, make([]byte, 4*n[0]+4)...)
		return int64(address)
	case "vector-ref":
		word := e.bytesAt(n[0], 4*n[1], 4)
		return int64(int8(word[0]))<<24 | int64(word[1])<<16 | int64(word[2])<<8 | int64(word[3])
	case "vector-set!":
		copy(e.bytesAt(n[0], 4*n[1], 4), []byte{byte(n[2] >> 24), byte(n[2] >> 16), byte(n[2] >> 8), byte(n[2])})
	case "vector-byte-ref":
		return int64(e.bytesAt(n[0], n[1], 1)[0])
	case "vector-byte-set!":
		e.bytesAt(n[0], n[1], 1)[0] = byte(n[2])
	case "addr->string":
		length := int64(0)
		for e.bytesAt(n[0], length, 1)[0] != 0 {
			length++
		}
		return string(e.bytesAt(n[0], 0, length))
	default:
		return e.applyToPort(name, operands, n)
	}
	return nil
}

func (e *evaluator) applyToPort(name string, operands []value, n []int64) value {
	// port returns the one at an index among the operands, or else a standard one.
	port := func(index int, number int64) *bytes.Buffer {
		if index < len(operands) {
			number = n[index]
		}
		e.require(0 <= number && number < int64(len(e.ports)) && e.ports[number] != nil)
		return e.ports[number]
	}
	switch name {
	case "current-input-port":
		return int64(standardInput)
	case "current-output-port":
		return int64(standardOutput)
	case "read-char", "peek-char":
		in := port(0, standardInput)
		if in.Len() == 0 {
			return int64(endOfFile)
		}
		c := in.Bytes()[0]
		if name == "read-char" {
			in.Next(1)
		}
		return int64(c)
	case "write-char":
		e.require(n[0] != endOfFile)
		port(1, standardOutput).WriteByte(byte(n[0]))
	case "write-int":
		port(1, standardOutput).WriteString(strconv.FormatInt(n[0], 10))
	case "write":
		port(1, standardOutput).WriteString(operands[0].(string))
	case "newline":
		port(0, standardOutput).WriteByte('\n')
	case "force-output":
		port(0, standardOutput)
	case "read-image":
		words := e.bytesAt(n[0], 0, 4*n[1])
		read := port(2, 0).Next(len(words))
		return int64(copy(words, read[:len(read)/4*4]) / 4)
	case "write-image":
		port(2, 0).Write(e.bytesAt(n[0], 0, 4*n[1]))
		return n[1]
	case "open-input-file":
		file := e.files[filepath.Clean(operands[0].(string))]
		if file == nil {
			return int64(0)
		}
		e.ports = append(e.ports, bytes.NewBufferString(file.String()))
		return int64(len(e.ports) - 1)
	case "open-output-file":
		file := &bytes.Buffer{}
		e.files[filepath.Clean(operands[0].(string))] = file
		e.ports = append(e.ports, file)
		return int64(len(e.ports) - 1)
	case "close-input-port", "close-output-port":
		if n[0] > standardOutput && n[0] < int64(len(e.ports)) {
			e.ports[n[0]] = nil
		}
	default:
		panic("pregen does not know the primitive " + name)
	}
	return nil
}
