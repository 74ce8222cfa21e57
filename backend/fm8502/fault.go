package fm8502

import "fmt"

// An Access is a way of using memory.
type Access uint8

// The machine reads its destination even when a conditional move stores nothing, so any use of
// the destination counts as a Write.
const (
	Fetch Access = iota // of the instruction itself
	Read                // of the source operand
	Write               // of the destination operand
)

// A Fault is an access outside the image.
type Fault struct {
	Access  Access
	PC      uint32 // the address of the instruction
	Word    uint32 // the instruction, unless fetching it failed
	Address uint32 // the address accessed
	Size    int    // the words in the image
}

func (f *Fault) Error() string {
	outside := "outside the image of " + countWords(f.Size)
	if f.Access == Fetch {
		return fmt.Sprintf("cannot fetch the instruction at address %d, %s", f.PC, outside)
	}
	verb := "reads"
	if f.Access == Write {
		verb = "writes"
	}
	return fmt.Sprintf("the instruction at address %d, %s, %s address %d, %s", f.PC, Disassemble(f.Word), verb, f.Address, outside)
}

func (c *CPU) fault(access Access, address uint32) error {
	f := &Fault{Access: access, PC: c.core.Registers[pc], Address: address, Size: len(c.core.Memory)}
	if access != Fetch {
		f.Word = c.core.Memory[f.PC]
	}
	return f
}

// countWords differs from words.Count in not grouping digits, so that a size reads like the
// addresses beside it.
func countWords(n int) string {
	if n == 1 {
		return "1 word"
	}
	return fmt.Sprintf("%d words", n)
}
