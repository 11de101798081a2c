package pce

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/rwad/rwad/internal/testenv"
	"github.com/rwad/rwad/pcep"
)

const pathdConfig = `segment-routing
 traffic-eng
  pcep
   pce rwad
    address ip 127.0.0.1 port %s
    source-address ip %s
   exit
   pcc
    peer rwad
   exit
  exit
 exit
exit
`

func TestFRRBringsASessionUp(t *testing.T) {
	zebra, pathd := testenv.Need(t, "/usr/lib/frr/zebra"), testenv.Need(t, "/usr/lib/frr/pathd")
	if os.Geteuid() != 0 {
		if os.Getenv("CI") != "" {
			t.Fatal("FRR's daemons start only as root, and are required in CI")
		}
		t.Skip("FRR's daemons start only as root")
	}
	// The daemons become the user frr, who could not enter a t.TempDir.
	dir := check(os.MkdirTemp("", "rwad-frr"))
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	if err := os.Chmod(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	socket := filepath.Join(dir, "zserv")
	start := func(program, config string, args ...string) {
		base := filepath.Join(dir, filepath.Base(program))
		if err := os.WriteFile(base+".conf", []byte(config), 0o644); err != nil {
			t.Fatal(err)
		}
		log := check(os.Create(base + ".log"))
		cmd := exec.CommandContext(t.Context(), program, append(args,
			"-f", base+".conf", "-i", base+".pid", "-z", socket, "--vty_socket", dir, "-P", "0", "--log", "stdout")...)
		cmd.Stdout, cmd.Stderr = log, log
		if err := cmd.Start(); err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() {
			_, _ = cmd.Wait(), log.Close()
			if t.Failed() {
				t.Logf("%s said:\n%s", program, check(os.ReadFile(log.Name())))
			}
		})
	}

	s := newServer(square())
	_, port, _ := net.SplitHostPort(serve(t, s.Serve))
	start(zebra, "", "--retain")
	await(t, "zebra", func() bool { _, err := os.Stat(socket); return err == nil })
	// pathd always binds port 4189, so each run takes its own address.
	start(pathd, fmt.Sprintf(pathdConfig, port, loopback(t, 2000+os.Getpid()%50_000)), "-M", "pathd_pcep")

	await(t, "pathd's session", func() bool { return s.Totals().Sessions == 1 })
	if c := s.Totals().Counters; c.Received[pcep.MessageKeepalive] == 0 || c.Received[pcep.MessageError]+c.Sent[pcep.MessageError] != 0 {
		t.Errorf("received %v, sent %v", c.Received, c.Sent)
	}
}
