package words

import "strings"

// deliberate is the cost of a difference that fingers do not make by accident. It is past every bound.
const deliberate = 8

// longWord is the length from which one wrong letter seldom makes another word.
const longWord = 5

// keyPlaces gives each letter's row on a QWERTY keyboard, from 1, and its column in half keys.
var keyPlaces = func() (places [256]struct{ row, column int }) {
	for row, keys := range []string{"QWERTYUIOP", "ASDFGHJKL", "ZXCVBNM"} {
		for column, key := range keys {
			places[key].row = row + 1
			places[key].column = 2*column + row
			places[key-'A'+'a'] = places[key]
		}
	}
	return places
}()

// touching reports whether two letters have the same key or neighbouring ones.
func touching(a, b byte) bool {
	p, q := keyPlaces[a], keyPlaces[b]
	return p.row > 0 && q.row > 0 && max(p.row-q.row, q.row-p.row) <= 1 && max(p.column-q.column, q.column-p.column) <= 2
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func costIf(slip bool) uint8 {
	if slip {
		return 1
	}
	return deliberate
}

// missedCost is for a key that was left out. A digit tells names apart, so it is never missed or added.
func missedCost(key byte) uint8 { return costIf(!isDigit(key)) }

// addedCost is for the key at an index of what was typed.
func addedCost(typed string, at int) uint8 {
	key := typed[at]
	brushed := at > 0 && touching(key, typed[at-1]) || at+1 < len(typed) && touching(key, typed[at+1])
	return costIf(!isDigit(key) && (brushed || len(typed) >= longWord))
}

// mistakenCost is for a key typed in place of another, in a name of some length.
func mistakenCost(typed, meant byte, length int) uint8 {
	if typed == meant {
		return 0
	}
	both := func(set string) bool { return strings.IndexByte(set, typed) >= 0 && strings.IndexByte(set, meant) >= 0 }
	looksAlike := both("-_") || both("O0") || both("IL1")
	soundsAlike := both("AEIOUY") || both("CS") || both("CK")
	return costIf(looksAlike || length > 2 && touching(typed, meant) || length >= longWord && soundsAlike)
}
