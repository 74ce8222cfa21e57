package sexp

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"piton-lsp/syntax/limits"
)

// splitNumber parses a spelling: a sign, digits and a trailing dot, or #b, #o or #x, a sign and digits.
// The digits come back without leading zeros.
func splitNumber(text string) (negative bool, digits string, base int, ok bool) {
	base = 10
	if len(text) > 2 && text[0] == '#' {
		switch text[1] | 0x20 {
		case 'b':
			base = 2
		case 'o':
			base = 8
		case 'x':
			base = 16
		default:
			return false, "", 0, false
		}
		text = text[2:]
	} else {
		text = strings.TrimSuffix(text, ".")
	}
	if text != "" && (text[0] == '-' || text[0] == '+') {
		negative = text[0] == '-'
		text = text[1:]
	}
	for i := range len(text) {
		c := text[i]
		isDigit := c >= '0' && int(c-'0') < min(base, 10) || base == 16 && c|0x20 >= 'a' && c|0x20 <= 'f'
		if !isDigit {
			return false, "", 0, false
		}
	}
	return negative, strings.TrimLeft(text, "0"), base, text != ""
}

// IsNumber reports whether text spells a number.
func IsNumber(text string) bool {
	_, _, _, ok := splitNumber(text)
	return ok
}

// TooLong reports whether a number's spelling is past any word size. Converting millions
// of digits would take minutes.
func TooLong(text string) bool {
	_, digits, base, _ := splitNumber(text)
	return float64(len(digits)-1)*math.Log2(float64(base)) > limits.WordBits
}

// Int64 returns the value of a number that fits.
func (n *Node) Int64() (int64, bool) {
	if n.Kind != Number {
		return 0, false
	}
	text := n.Atom()
	if len(text) == 1 {
		return int64(text[0] - '0'), true
	}
	negative, digits, base, _ := splitNumber(text)
	if digits == "" {
		return 0, true
	}
	magnitude, err := strconv.ParseUint(digits, base, 64)
	if negative {
		return -int64(magnitude), err == nil && magnitude <= 1<<63
	}
	return int64(magnitude), err == nil && magnitude < 1<<63
}

// Big returns the value of a number, or nil for anything else.
func (n *Node) Big() *big.Int {
	if small, ok := n.Int64(); ok {
		return big.NewInt(small)
	}
	if n.Kind != Number {
		return nil
	}
	negative, digits, base, _ := splitNumber(n.Atom())
	value, _ := new(big.Int).SetString(digits, base)
	if negative {
		value.Neg(value)
	}
	return value
}

// IsPortableName reports whether Nqthm reads an upper-case name as a literal atom.
func IsPortableName(name string) bool {
	for i := range len(name) {
		c := name[i]
		if (c < 'A' || c > 'Z') && (i == 0 || (c < '0' || c > '9') && strings.IndexByte("-$^&*_+=~{}?<>", c) < 0) {
			return false
		}
	}
	return name != ""
}
