// Package layout holds tests of the module as a whole: which package may import which, what the
// public packages export, and one rule of style. It has no code but tests.
//
// The tests ask "go list" for the packages, and read their types from the compiler's export data.
// Start at imports_test.go for the layers, and at api_test.go for the promises to other modules.
package layout

import (
	"bytes"
	"encoding/json"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const modulePrefix = "piton-lsp/"

// A listedPackage is what "go list" says of a package.
type listedPackage struct {
	ImportPath, Name, Dir, Export string
	GoFiles, IgnoredGoFiles       []string
	Imports                       []string
}

// folder returns the package's path within the module.
func (p listedPackage) folder() string { return strings.TrimPrefix(p.ImportPath, modulePrefix) }

// isUnder reports whether a folder is one of some others, or inside one.
func isUnder(folder string, parents ...string) bool {
	return slices.ContainsFunc(parents, func(parent string) bool { return strings.HasPrefix(folder+"/", parent+"/") })
}

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

// goCommand runs the go command in a folder, without the network, and returns its output.
func goCommand(t *testing.T, dir string, args ...string) []byte {
	t.Helper()
	var stderr bytes.Buffer
	cmd := exec.Command("go", args...)
	cmd.Dir = dir
	cmd.Env = append(cmd.Environ(), "GOPROXY=off", "GOWORK=off")
	cmd.Stderr = &stderr
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, &stderr)
	}
	return output
}

func list(t *testing.T, root string, args ...string) []listedPackage {
	t.Helper()
	const fields = "-json=ImportPath,Name,Dir,Export,GoFiles,IgnoredGoFiles,Imports"
	output := goCommand(t, root, append([]string{"list", fields}, args...)...)
	var packages []listedPackage
	decoder := json.NewDecoder(bytes.NewReader(output))
	for decoder.More() {
		var p listedPackage
		if err := decoder.Decode(&p); err != nil {
			t.Fatal(err)
		}
		packages = append(packages, p)
	}
	return packages
}

// modulePackages returns the packages of the module in root.
func modulePackages(t *testing.T, root string) []listedPackage {
	t.Helper()
	packages := list(t, root, "./...")
	// "go test" caches a result until a file changes that the test itself has looked at. It does
	// not see what "go list" reads, but reading a folder makes it watch the files there.
	for _, p := range packages {
		for _, dir := range []string{p.Dir, filepath.Dir(p.Dir)} {
			if _, err := os.ReadDir(dir); err != nil {
				t.Fatal(err)
			}
		}
	}
	return packages
}

// publicPackages returns the types of the packages that another module can import.
func publicPackages(t *testing.T, root string) []*types.Package {
	t.Helper()
	var paths []string
	for _, p := range modulePackages(t, root) {
		if p.Name != "main" && len(p.GoFiles) > 0 && !isInternal(p.ImportPath) {
			paths = append(paths, p.ImportPath)
		}
	}
	exportFiles := map[string]string{}
	for _, p := range list(t, root, append([]string{"-export", "-deps"}, paths...)...) {
		exportFiles[p.ImportPath] = p.Export
	}
	loader := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exportFiles[path])
	})
	var packages []*types.Package
	for _, path := range paths {
		p, err := loader.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		packages = append(packages, p)
	}
	if len(packages) == 0 {
		t.Fatal("no public packages in", root)
	}
	return packages
}
