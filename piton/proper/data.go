package proper

import (
	"math/big"

	"piton-lsp/piton"
	"piton-lsp/syntax/diag"
	"piton-lsp/syntax/limits"
	"piton-lsp/syntax/sexp"
	"piton-lsp/syntax/words"
)

// declareArea enters a data area's name and length, so that addresses into it can be checked.
func (c *checker) declareArea(form *sexp.Node) {
	area := c.newArea(form)
	if area == nil {
		c.areas.incomplete = true
		return
	}
	c.declare(&c.areas, AreaName, &form.Items()[0], len(c.state.Areas))
	c.state.Areas = append(c.state.Areas, area)
	c.areaLengths = append(c.areaLengths, c.measure(form))
	c.highest = append(c.highest, highestAddress{})
}

// newArea returns an area without values, or nil if form is not even a list.
func (c *checker) newArea(form *sexp.Node) *piton.Area {
	if !form.IsCons() {
		c.report(form, diag.BadDataArea, "a data area is a name and its values, as in (COUNT (NAT 0)); found %s", form.Brief())
		return nil
	}
	c.mark(form, AreaForm, len(c.state.Areas))
	name := &form.Items()[0]
	return &piton.Area{Name: name.Name(), Form: form, NameSpan: name.Span}
}

// measure returns the number of values in a data area.
func (c *checker) measure(form *sexp.Node) int {
	items, _ := c.properList(form, diag.BadDataArea, "a data area")
	length := 0
	for i := 1; i < len(items); i++ {
		count, at := c.repeats(&items[i])
		if count == unknownLength {
			return unknownLength
		}
		if c.dataWords+length+count > limits.Words {
			c.report(at, diag.LimitExceeded, "the data segment is past the limit of 2^26 (%s) words", words.Number(limits.Words))
			return unknownLength
		}
		length += count
	}
	if form.Tail() != nil {
		return unknownLength
	}
	if length == 0 {
		c.report(form, diag.BadDataArea, "data area %s has no values; give it at least one, such as (NAT 0)", items[0].Brief())
		return unknownLength
	}
	c.dataWords += length
	return length
}

func (c *checker) isRepeat(value *sexp.Node) bool {
	return c.Source.Term == nil && value.Head() == ":REPEAT"
}

// repeats returns how many values an item of an area stands for, and the node that says so.
func (c *checker) repeats(value *sexp.Node) (int, *sexp.Node) {
	if !c.isRepeat(value) {
		return 1, value
	}
	items := value.Items()
	if len(items) != 3 || value.Tail() != nil {
		c.report(value, diag.BadDirective, ":repeat takes a count and one object, as in (:repeat 100 (NAT 0))")
		return unknownLength, value
	}
	count := items[1].Big()
	if count == nil || count.Sign() < 0 {
		c.report(&items[1], diag.BadDirective, "the count of :repeat is a natural number without a tag; found %s", items[1].Brief())
		return unknownLength, value
	}
	return clampCount(count), &items[1]
}

// clampCount keeps a count small enough to add up, and past the limit if it was.
func clampCount(count *big.Int) int {
	if !count.IsInt64() {
		return limits.Words + 1
	}
	return int(min(count.Int64(), limits.Words+1))
}

// checkValues checks an area's objects. Equal neighbours share a run, so :repeat costs no memory.
func (c *checker) checkValues(area *piton.Area) {
	items := area.Form.Items()
	end := 0
	runs := make([]piton.ValueRun, 0, len(items)-1)
	if len(items) == 3 && items[1].Kind == sexp.Symbol && piton.TypeNamed(items[1].Name()) != piton.Any {
		c.report(area.Form, diag.BadDataArea, "each value has its own parentheses: write (%s (%s %s))", items[0].Brief(), items[1].Brief(), items[2].Brief())
		items = nil
	}
	for i := 1; i < len(items); i++ {
		value, count := &items[i], 1
		if c.isRepeat(value) {
			parts := value.Items()
			c.mark(value, ObjectsForm, -1)
			c.mark(&parts[0], Keyword, -1)
			if len(parts) != 3 || parts[1].Kind != sexp.Number {
				continue
			}
			value, count = &parts[2], max(0, clampCount(parts[1].Big()))
		}
		object := c.object(value)
		end += count
		if last := len(runs) - 1; last >= 0 && runs[last].Value.Equal(object) {
			runs[last].End = end
		} else if count > 0 {
			runs = append(runs, piton.ValueRun{Value: object, End: end})
		}
	}
	area.SetRuns(runs)
}
