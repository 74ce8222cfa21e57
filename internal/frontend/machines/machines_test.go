package machines

import "testing"

func TestToDebug(t *testing.T) {
	for _, c := range []struct{ language, name, want string }{
		{Piton, "", "the Piton interpreter"},
		{Piton, "FM8502", "FM8502"},
		{Piton, "abstract", `"machine" is "piton", "fm8502", "fm9001", "target", "r" or "i", not "abstract"`},
		{PreScheme, "", "the abstract machine"},
		{PreScheme, "piton", "the generated Piton"},
		{PreScheme, "finite", `"machine" is "abstract", "concrete", "piton", "fm8502", "fm9001", "target", "r" or "i", not "finite"`},
		{VLISP, "microcoded", `"machine" is "finite" or is left out, not "microcoded"`},
	} {
		m, err := ToDebug(c.language, c.name)
		got := m.Title
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%s on %q: got %s, want %s", c.language, c.name, got, c.want)
		}
	}
}
