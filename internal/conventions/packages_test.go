package conventions

import (
	"go/ast"
	"go/doc"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const (
	module       = "github.com/rwad/rwad/"
	architecture = "docs/architecture.md"
)

var root = os.DirFS("../..")

// forTests are the packages that only tests may import.
var forTests = []string{"internal/conventions", "internal/e2e", "internal/store/storetest", "internal/testcert", "internal/testenv"}

// A source is a directory's Go files, whatever platform they are for.
type source struct{ code, tests []*ast.File }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// sources parses the module, and returns it by directory.
func sources(t *testing.T) map[string]source {
	t.Helper()
	all := map[string]source{}
	err := fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case entry.IsDir() && (entry.Name() == "testdata" || strings.ContainsAny(entry.Name()[:1], "._")):
			return fs.SkipDir
		case path.Ext(name) != ".go":
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, must(fs.ReadFile(root, name)), parser.ParseComments|parser.SkipObjectResolution)
		s := all[path.Dir(name)]
		if strings.HasSuffix(name, "_test.go") {
			s.tests = append(s.tests, file)
		} else {
			s.code = append(s.code, file)
		}
		all[path.Dir(name)] = s
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// imports returns the module's own packages that the code imports.
func (s source) imports() (dirs []string) {
	for _, file := range s.code {
		for _, spec := range file.Imports {
			if dir, ok := strings.CutPrefix(must(strconv.Unquote(spec.Path.Value)), module); ok && !slices.Contains(dirs, dir) {
				dirs = append(dirs, dir)
			}
		}
	}
	return dirs
}

// documentedOrder returns the first column of the table of packages.
func documentedOrder() (dirs []string) {
	_, section, _ := strings.Cut(string(must(fs.ReadFile(root, architecture))), "## Packages")
	section, _, _ = strings.Cut(section, "\n## ")
	for _, row := range regexp.MustCompile("(?m)^\\| `([^`]+)` \\|").FindAllStringSubmatch(section, -1) {
		dirs = append(dirs, row[1])
	}
	return dirs
}

func TestImportsPointDown(t *testing.T) {
	order, all := documentedOrder(), sources(t)
	listed := slices.Concat(order, forTests)
	for i, dir := range listed {
		if _, ok := all[dir]; !ok || slices.Index(listed, dir) != i {
			t.Errorf("%s is listed twice, or is not a package", dir)
		}
	}
	for dir, s := range all {
		if s.code == nil || slices.Contains(forTests, dir) {
			continue
		}
		rank := slices.Index(order, dir)
		if rank < 0 {
			t.Errorf("%s is not in the table of %s", dir, architecture)
			continue
		}
		for _, imported := range s.imports() {
			if slices.Contains(forTests, imported) {
				t.Errorf("%s imports %s, which is for tests", dir, imported)
			} else if slices.Contains(order[:rank], imported) {
				t.Errorf("%s imports %s, which is above it in %s", dir, imported, architecture)
			}
		}
	}
}

func TestPublicPackagesAreDocumented(t *testing.T) {
	for dir, s := range sources(t) {
		if s.code == nil || s.code[0].Name.Name == "main" || slices.Contains(strings.Split(dir, "/"), "internal") {
			continue
		}
		if !slices.ContainsFunc(s.code, hasOverview) {
			t.Errorf("%s has no comment that starts with %q", dir, "Package "+s.code[0].Name.Name)
		}
		// The generated client needs a server, so its example is a program.
		if dir == "api/proto/rwa/v1" {
			if !slices.Contains(sources(t)["examples/controller"].imports(), dir) {
				t.Errorf("examples/controller does not show %s", dir)
			}
		} else if !slices.ContainsFunc(s.tests, hasRunnableExample) {
			t.Errorf("%s has no example with its output", dir)
		}
	}
}

func hasOverview(file *ast.File) bool {
	return strings.HasPrefix(file.Doc.Text(), "Package "+file.Name.Name+" ")
}

func hasRunnableExample(file *ast.File) bool {
	return slices.ContainsFunc(doc.Examples(file), func(e *doc.Example) bool { return e.Output != "" })
}
