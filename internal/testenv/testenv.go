// Package testenv finds the outside programs that some tests talk to.
package testenv

import (
	"os"
	"os/exec"
	"testing"
)

// Need returns the path of a program, given by name or by path. If the program
// is missing the test is skipped, or fails when CI is set.
func Need(t testing.TB, program string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	if err == nil {
		return path
	}
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is required in CI: %v", program, err)
	}
	t.Skipf("install %s to run this test", program)
	return ""
}
