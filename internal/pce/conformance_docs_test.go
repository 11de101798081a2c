package pce

import (
	"io/fs"
	"os"
	"regexp"
	"strings"
	"testing"
)

// The docs point to tests as evidence, so renaming or removing one must change them too.
func TestDocsNameTestsThatExist(t *testing.T) {
	const name = `((?:Test|Fuzz|Benchmark)[A-Z]\w*)`
	declaration, mention := regexp.MustCompile(`(?m)^func `+name+`\(`), regexp.MustCompile("`(?:\\w+\\.)?"+name)
	root := os.DirFS("../..")
	declared, mentioned := map[string]bool{}, map[string]string{}
	err := fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != "." && strings.HasPrefix(entry.Name(), "."):
			return fs.SkipDir
		case strings.HasSuffix(path, "_test.go"):
			for _, m := range declaration.FindAllSubmatch(check(fs.ReadFile(root, path)), -1) {
				declared[string(m[1])] = true
			}
		case strings.HasPrefix(path, "docs/") && strings.HasSuffix(path, ".md"):
			for _, m := range mention.FindAllSubmatch(check(fs.ReadFile(root, path)), -1) {
				mentioned[string(m[1])] = path
			}
		}
		return nil
	})
	if err != nil || len(mentioned) == 0 {
		t.Fatalf("found %d names in the docs: %v", len(mentioned), err)
	}
	for test, page := range mentioned {
		if !declared[test] {
			t.Errorf("%s names %s, which does not exist", page, test)
		}
	}
}
