package e2e

import (
	"context"
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/testenv"
)

// TestDocsCurlCommandsRun follows the pages that use the HTTP API. A json block shows part
// of the answer to the command before it. Without one, no answer may be an error.
func TestDocsCurlCommandsRun(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the manual's commands are for a POSIX shell")
	}
	testenv.Need(t, "sh")
	testenv.Need(t, "curl")
	for _, name := range []string{"controllers.md", "http.md"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, sent := newReader(t), 0
			blocks := fencedBlock.FindAllStringSubmatch(readPage(t, filepath.Join(root, "docs", name)), -1)
			for i, block := range blocks {
				if block[1] != "" || block[3] != "sh" {
					continue
				}
				// An indented line goes on with the command before it.
				for line := range strings.Lines(strings.ReplaceAll(block[4], "\n  ", " ")) {
					if !strings.HasPrefix(line, "curl ") {
						r.run(t, strings.TrimSpace(line))
						continue
					}
					sent++
					answer := r.curl(t, line)
					if i+1 < len(blocks) && blocks[i+1][3] == "json" {
						if shown := blocks[i+1][4]; !isPartOf(parseJSON(t, shown), parseJSON(t, answer)) {
							t.Errorf("%sgives\n%s\nbut the page shows\n%s", line, answer, shown)
						}
					} else if strings.Contains(answer, `"code":`) || strings.Contains(answer, `"blocked":`) {
						t.Errorf("%sgives %s", line, answer)
					}
				}
			}
			if sent == 0 {
				t.Error("found no command")
			}
		})
	}
}

// curl sends a page's request to the page's server.
func (r *reader) curl(t *testing.T, line string) string {
	t.Helper()
	const usual = "127.0.0.1:8189"
	if !strings.Contains(line, usual) {
		t.Fatalf("%s is for another server: mark its block as not run", line)
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	cmd := exec.CommandContext(ctx, "sh", "-c", strings.ReplaceAll(line, usual, r.running(t).addresses.HTTP))
	cmd.Dir, cmd.Env = r.dir, []string{"HOME=" + r.dir, "PATH=" + os.Getenv("PATH")}
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", line, err, out)
	}
	return string(out)
}

func parseJSON(t *testing.T, text string) (value any) {
	t.Helper()
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		t.Fatalf("%v in %s", err, text)
	}
	return value
}

// isPartOf reports whether two JSON values are equal, but for keys that the part leaves out.
func isPartOf(part, whole any) bool {
	switch part := part.(type) {
	case map[string]any:
		object, ok := whole.(map[string]any)
		for key := range part {
			ok = ok && isPartOf(part[key], object[key])
		}
		return ok
	case []any:
		list, _ := whole.([]any)
		ok := len(list) == len(part)
		for i := range part {
			ok = ok && isPartOf(part[i], list[i])
		}
		return ok
	}
	return part == whole
}

func TestPythonClient(t *testing.T) {
	python := testenv.Need(t, "python3")
	s := serve(t, onLine("--data", t.TempDir(), "--http-api", "read-write")...)
	for _, c := range []struct {
		id, destination, want string
		fails                 bool
	}{
		{id: "order/1", destination: "C", want: "order/1 is confirmed"},
		{id: "order/1", destination: "C", want: "B > C at"},
		{id: "order/2", destination: "Z", want: `unknown node "Z"`, fails: true},
		{id: "order/2", destination: "C", want: "order/2 is confirmed"},
		{id: "order/3", destination: "C", want: "blocked", fails: true},
	} {
		cmd := exec.CommandContext(t.Context(), python, filepath.Join(root, "examples/python/reserve.py"),
			"--server", "http://"+s.addresses.HTTP, c.id, "A", c.destination)
		cmd.Env = append(os.Environ(), "no_proxy=*", "RWAD_TOKEN=")
		if out, err := cmd.CombinedOutput(); (err != nil) != c.fails || !strings.Contains(string(out), c.want) {
			t.Errorf("%+v: %v\n%s", c, err, out)
		}
	}
	got, err := s.GetLightpath(t.Context(), &rwav1.GetLightpathRequest{Id: "order/1"})
	if err != nil || got.GetLightpath().GetHeldUntil() != nil {
		t.Errorf("the lightpath is not confirmed: %v, %v", got, err)
	}
}
