package travel

import "slices"

// A record is the result of one thing that the run did to the world outside, such as opening a file.
type record struct {
	value any
	err   error
	undo  []func()
}

// Once does something outside the machine when the run first comes to it. A replay gets the same
// result, and does nothing. Calls must not nest.
func Once[T any](s *Streams, act func() (T, error)) (T, error) {
	if s.position.records == len(s.records) {
		first := &record{}
		s.records = append(s.records, first)
		first.value, first.err = act()
	}
	recorded := s.records[s.position.records]
	s.position.records++
	value, _ := recorded.value.(T) // a nil interface has lost its type
	return value, recorded.err
}

// OnForget says how to undo the latest new act of [Once], should the user change the run before it.
func (s *Streams) OnForget(undo func()) {
	last := s.records[len(s.records)-1]
	last.undo = append(last.undo, undo)
}

// forgetLaterRecords lets a run that has changed meet the world afresh.
func (s *Streams) forgetLaterRecords() {
	for _, later := range slices.Backward(s.records[s.position.records:]) {
		for _, undo := range slices.Backward(later.undo) {
			undo()
		}
	}
	s.records = slices.Delete(s.records, s.position.records, len(s.records))
}
