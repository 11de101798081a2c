package server

import (
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/sirupsen/logrus"
	logtest "github.com/sirupsen/logrus/hooks/test"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/pcep"
)

// serve runs a server on a "pcep" section until the test ends, and then checks its log for keys.
func (s site) serve(section string) Addresses {
	t := s.t
	config := must(s.load(head+"pcep: {"+section+"}", Flags{Listen: Addresses{anyPort, anyPort, anyPort}})).Config
	log, hook := logtest.NewNullLogger()
	log.SetLevel(logrus.DebugLevel)
	config.Log = log
	server, err := Listen(config)
	if errors.Is(err, pcep.ErrNoMD5) {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	served := make(chan error, 1)
	go func() { served <- server.Serve(t.Context()) }()
	t.Cleanup(func() {
		if err := <-served; err != nil {
			t.Error(err)
		}
		for _, entry := range hook.AllEntries() {
			if line := must(entry.String()); strings.Contains(line, md5Key) || strings.Contains(line, "PRIVATE KEY") {
				t.Errorf("a key is in the log: %s", line)
			}
		}
	})
	return server.Addresses()
}

func (s site) dialer(cert tls.Certificate) *pcep.Dialer {
	pceps := pcep.TLS{Config: &tls.Config{Certificates: []tls.Certificate{cert}, RootCAs: s.ca.Pool}}
	return &pcep.Dialer{Config: pcep.Config{Secure: pceps.Connect}}
}

// askForPath opens a session that lasts as long as the test, and wants a path on it.
func askForPath(t *testing.T, d *pcep.Dialer, at Addresses) error {
	client, err := d.Dial(t.Context(), at.PCEP)
	if err != nil {
		return err
	}
	t.Cleanup(client.Close)
	ends := &pcep.EndPoints{Source: netip.MustParseAddr("10.0.0.1"), Destination: netip.MustParseAddr("10.0.0.2")}
	reply, err := client.Request(t.Context(), pcep.RP{}, ends)
	if err == nil && pcep.Find[*pcep.ERO](reply.Objects) == nil {
		return errors.New("no path")
	}
	return err
}

func solePeer(t *testing.T, at Addresses) *rwav1.Peer {
	t.Helper()
	conn := must(grpc.NewClient(at.GRPC, grpc.WithTransportCredentials(insecure.NewCredentials())))
	defer conn.Close()
	peers := must(rwav1.NewRWAServiceClient(conn).ListPeers(t.Context(), &rwav1.ListPeersRequest{})).GetPeers()
	if len(peers) != 1 {
		t.Fatalf("peers: %v", peers)
	}
	return peers[0]
}

func TestWhoGetsAPath(t *testing.T) {
	s := newSite(t)
	cert := s.ca.Issue(t, "pcc.example")
	secure, plain, signed := s.dialer(cert), &pcep.Dialer{}, &pcep.Dialer{Control: pcep.MD5Control([]byte(md5Key))}
	both := &pcep.Dialer{Config: secure.Config, Control: signed.Control}
	pinned := fmt.Sprintf("tls: {cert_file: pce.crt, key_file: pce.key}, default: {tls_fingerprints: ['%x']}", sha256.Sum256(cert.Leaf.Raw))
	const local = "groups: [{name: local, prefixes: [127.0.0.0/8], "
	for _, test := range []struct {
		name, section string
		dialer        *pcep.Dialer
		served        bool
	}{
		{"TLS", tlsFiles, secure, true},
		{"plain, where TLS is required", tlsFiles, plain, false},
		{"another authority", tlsFiles, s.dialer(newSite(t).ca.Issue(t, "pcc.example")), false},
		{"TLS, where it is optional", tlsFiles + ", default: {tls: optional}", secure, true},
		{"plain, where TLS is optional", tlsFiles + ", default: {tls: optional}", plain, true},
		{"a group without TLS", tlsFiles + ", " + local + "tls: off}]", plain, true},
		{"a peer overrides its group", tlsFiles + ", peers: [{address: 127.0.0.1, tls: required}], " + local + "tls: off}]", plain, false},
		{"the right name", tlsFiles + ", " + local + "tls_name: pcc.example}]", secure, true},
		{"a wrong name", tlsFiles + ", " + local + "tls_name: other.example}]", secure, false},
		{"the right fingerprint", pinned, secure, true},
		{"a wrong fingerprint", pinned, s.dialer(s.ca.Issue(t, "pcc.example")), false},
		{"listed", "default: {connect: false}, " + local + "connect: true}]", plain, true},
		{"not listed", "default: {connect: false}", plain, false},
		{"no RWA", local + "rwa: false}]", plain, false},
		{"TCP-MD5", "default: {md5_key_file: old-roadm.key}", signed, true},
		{"TCP-MD5 and TLS", tlsFiles + ", peers: [{address: 127.0.0.1, md5_key_file: old-roadm.key}]", both, true},
	} {
		t.Run(test.name, func(t *testing.T) {
			at := site{t, s.dir, s.ca}.serve(test.section)
			if err := askForPath(t, test.dialer, at); (err == nil) != test.served {
				t.Fatalf("error %v, want served: %v", err, test.served)
			} else if err != nil {
				return
			}
			peer := solePeer(t, at)
			if (peer.GetTls().GetSubject() == "CN=pcc.example") != (test.dialer.Config.Secure != nil) || peer.GetTcpMd5() != (test.dialer.Control != nil) {
				t.Errorf("peer: %v", peer)
			}
		})
	}
}

func TestTandemOverTLS(t *testing.T) {
	s := newSite(t)
	assigner := s.serve(tlsFiles)
	router := s.serve(tlsFiles + ", tandem: {tls_name: pce.example}, default: {assigner: {address: '" + assigner.PCEP + "'}}")
	if err := askForPath(t, s.dialer(s.ca.Issue(t, "pcc.example")), router); err != nil {
		t.Fatal(err)
	}
	if peer := solePeer(t, assigner); peer.GetTls().GetSubject() != "CN=pce.example" || peer.GetCounters().GetReceived()["PCReq"] == 0 {
		t.Errorf("the assigner's peer: %v", peer)
	}
}
