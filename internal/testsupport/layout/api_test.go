package layout

import (
	"flag"
	"go/types"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"piton-lsp/internal/testsupport/conformance"
)

// releasedAPI lists what has been promised to other modules.
const releasedAPI = "testdata/released-api.txt"

var release = flag.String("release", "", "add to "+releasedAPI+" the API of the checkout in this `folder`")

// movedPackages gives the public homes of the packages that the first release's API mentioned
// while they were internal.
var movedPackages = strings.NewReplacer(
	"piton-lsp/internal/source.", "piton-lsp/syntax/source.",
	"piton-lsp/internal/sexp.", "piton-lsp/syntax/sexp.",
	"piton-lsp/internal/diag.", "piton-lsp/syntax/diag.",
)

func readReleasedAPI(t *testing.T) []string {
	t.Helper()
	text, err := os.ReadFile(releasedAPI)
	if err != nil {
		t.Fatal(err)
	}
	return strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
}

// asReleased returns a describer that calls each type by the name that it was first released under.
// A type that has moved since has left an alias in its old place, so a released alias wins.
func asReleased(packages []*types.Package, released []string) describer {
	names := map[*types.TypeName]string{}
	for _, p := range packages {
		for _, name := range p.Scope().Names() {
			object, isType := p.Scope().Lookup(name).(*types.TypeName)
			if !isType {
				continue
			}
			named, isNamed := types.Unalias(object.Type()).(*types.Named)
			declaration := qualifiedName(object) + ": type "
			isReleased := slices.ContainsFunc(released, func(line string) bool { return strings.HasPrefix(line, declaration) })
			if isNamed && isReleased && (object.IsAlias() || names[named.Obj()] == "") {
				names[named.Obj()] = qualifiedName(object)
			}
		}
	}
	return describer{spell: func(name *types.TypeName) string {
		if old, ok := names[name]; ok {
			return old
		}
		return movedPackages.Replace(qualifiedName(name))
	}}
}

func recordRelease(t *testing.T, root string) {
	t.Helper()
	released := readReleasedAPI(t)
	packages := publicPackages(t, root)
	lines := slices.Concat(released, asReleased(packages, released).describe(packages))
	slices.Sort(lines)
	if err := os.WriteFile(releasedAPI, []byte(strings.Join(slices.Compact(lines), "\n")+"\n"), 0o644); err != nil {
		t.Fatal(err)
	}
}

func TestReleasedAPIIsKept(t *testing.T) {
	if *release != "" {
		recordRelease(t, *release)
	}
	released := readReleasedAPI(t)
	if len(released) == 0 {
		t.Fatal(releasedAPI, "is empty")
	}
	packages := publicPackages(t, conformance.Root(t))
	current := asReleased(packages, released).describe(packages)
	for _, line := range released {
		if _, kept := slices.BinarySearch(current, line); kept {
			continue
		}
		name, _, _ := strings.Cut(line, " ")
		now := "gone"
		if at, _ := slices.BinarySearch(current, name); at < len(current) && strings.HasPrefix(current[at], name) {
			now = current[at]
		}
		t.Errorf("the released API has changed\nwas: %s\nnow: %s", line, now)
	}
}

func TestPublicAPIMentionsNoInternalType(t *testing.T) {
	internalType := regexp.MustCompile(`piton-lsp(/\w+)*/internal\b[\w/]*\.\w+`)
	d := describer{spell: func(name *types.TypeName) string { return qualifiedName(name) }}
	packages := publicPackages(t, conformance.Root(t))
	lines := d.describe(packages)
	// describe shows an alias's fields and methods, but not the type that it stands for.
	for _, p := range packages {
		for _, name := range p.Scope().Names() {
			if alias, ok := p.Scope().Lookup(name).(*types.TypeName); ok && alias.Exported() && alias.IsAlias() {
				lines = append(lines, qualifiedName(alias)+": alias of "+d.text(alias.Type()))
			}
		}
	}
	for _, line := range lines {
		if mentioned := internalType.FindString(line); mentioned != "" {
			t.Errorf("another module cannot name %s, in %s", mentioned, line)
		}
	}
}
