package e2e

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"testing"

	_ "github.com/rwad/rwad/internal/server" // so that a change to it expires cached results
)

var (
	seed   = flag.Uint64("seed", 1, "the seed of the random calls and kills")
	binary string
)

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) error {
	dir, err := os.MkdirTemp("", "rwad-e2e")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary = filepath.Join(dir, "rwad")
	args := []string{"build", "-buildvcs=false", "-o", binary}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = append(args, "-race")
	}
	if out, err := exec.Command("go", append(args, "../../cmd/rwad")...).CombinedOutput(); err != nil {
		return fmt.Errorf("building rwad: %w\n%s", err, out)
	}
	// These tests mostly wait, so more can run at once than there are cores.
	// The command line, which m.Run parses, overrides this.
	if err := flag.Set("test.parallel", "8"); err != nil {
		return err
	}
	m.Run()
	return nil
}
