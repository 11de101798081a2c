package pcep

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"time"
)

// TLS secures sessions as PCEPS does (RFC 8253): with TLS 1.2 or later, and a
// certificate at each end. Set [Config.Secure] to its Accept method in a PCE,
// and to its Connect method in a PCC.
type TLS struct {
	// Config holds this end's certificate, and the authorities that vouch for
	// the peer: ClientCAs in a PCE, RootCAs in a PCC. It is copied, and the copy's
	// ClientAuth is set. A PCE never falls back on the system's authorities.
	Config *tls.Config
	// Fingerprints, if any, are the SHA-256 sums of the only certificates that
	// the peer may present. If Config names no authorities, they are enough.
	Fingerprints [][sha256.Size]byte
	// PeerName, if set, is a DNS name or IP address that the peer's certificate
	// must hold as a subject alternative name. A PCC that relies on authorities
	// defaults to Config.ServerName, and then to the PCE's address.
	PeerName string
	// AllowPlain lets a PCE serve a PCC that starts with an Open, and makes a
	// [Dialer] try once more without TLS if the PCE has none. Anyone on the path
	// can then force a session into the clear.
	AllowPlain bool

	wait time.Duration // StartTLSWait, if it is not handshakeWait
}

// errRetryPlain tells a Dialer to connect again, without Config.Secure.
var errRetryPlain = errors.New("a session without TLS may be tried")

// Accept is the PCE's side. It stays silent until the PCC's first message.
func (t TLS) Accept(ctx context.Context, conn net.Conn) (net.Conn, error) {
	header, err := t.first(conn)
	if err != nil {
		return nil, err
	}
	if MessageType(header[1]) == MessageOpen {
		if t.AllowPlain {
			return &replayConn{Conn: conn, unread: header}, nil
		}
		return nil, refuseInClear(conn, CodeInvalidOpen, errors.New("the PCC started without TLS, which is required"))
	}
	config, err := t.serverConfig()
	switch {
	case err != nil && t.AllowPlain:
		return nil, refuseInClear(conn, CodeTLSUnavailable, err)
	case err != nil:
		return nil, refuseInClear(conn, CodeTLSRequired, err)
	}
	if err := writeInClear(conn, &Message{Type: MessageStartTLS}); err != nil {
		return nil, err
	}
	return handshake(ctx, tls.Server(conn, config))
}

// Connect is the PCC's side.
func (t TLS) Connect(ctx context.Context, conn net.Conn) (net.Conn, error) {
	if err := writeInClear(conn, &Message{Type: MessageStartTLS}); err != nil {
		return nil, err
	}
	header, err := t.first(conn)
	if closed, ok := errors.AsType[*ClosedError](err); ok && closed.ByPeer && t.AllowPlain &&
		(closed.Code == CodeTLSUnavailable || closed.Code == CodeInvalidOpen) {
		return nil, errRetryPlain
	}
	switch {
	case err != nil:
		return nil, err
	case MessageType(header[1]) == MessageStartTLS:
		return handshake(ctx, tls.Client(conn, t.clientConfig(conn)))
	case t.AllowPlain:
		return nil, refuseInClear(conn, CodeInvalidOpen, errRetryPlain)
	}
	return nil, refuseInClear(conn, CodeInvalidOpen, errors.New("the PCE does not offer TLS"))
}

// first returns the header of the peer's first message if that is a StartTLS or
// an Open. It reads no further, as what follows belongs to TLS or to the session.
func (t TLS) first(conn net.Conn) ([]byte, error) {
	if err := conn.SetReadDeadline(time.Now().Add(cmp.Or(t.wait, handshakeWait))); err != nil {
		return nil, err
	}
	header := make([]byte, 4)
	if _, err := io.ReadFull(conn, header); errors.Is(err, os.ErrDeadlineExceeded) {
		return nil, refuseInClear(conn, CodeStartTLSExpired, nil)
	} else if err != nil {
		return nil, fmt.Errorf("waiting for StartTLS: %w", err)
	}
	size, err := MessageSize(header)
	switch typ := MessageType(header[1]); {
	case typ == MessageOpen, err == nil && typ == MessageStartTLS && size == len(header):
		return header, conn.SetReadDeadline(time.Time{})
	case err != nil:
		return nil, refuseInClear(conn, CodeStartTLSExpected, err)
	case typ == MessageError:
		return nil, readRefusal(conn, header, size)
	default:
		return nil, refuseInClear(conn, CodeStartTLSExpected, fmt.Errorf("a %v of %d bytes came first", typ, size))
	}
}

// readRefusal reads the rest of a PCErr, and returns it as the session's end.
func readRefusal(conn net.Conn, header []byte, size int) error {
	why, buf := &ClosedError{ByPeer: true}, bytes.NewBuffer(header)
	_, why.Err = io.CopyN(buf, conn, int64(size-len(header)))
	if why.Err != nil {
		return why
	}
	var m *Message
	m, why.Err = new(Decoder).Decode(buf.Bytes())
	if why.Err != nil {
		return why
	}
	if e := Find[*Error](m.Objects); e != nil {
		why.Code = e.Code
	}
	return why
}

func writeInClear(conn net.Conn, m *Message) error {
	b, err := m.Append(nil, nil)
	if err == nil {
		_, err = conn.Write(b)
	}
	return err
}

func refuseInClear(conn net.Conn, code ErrorCode, cause error) error {
	_ = writeInClear(conn, NewError(code)) // the connection is closed either way
	return &ClosedError{Code: code, Err: cause}
}

func handshake(ctx context.Context, conn *tls.Conn) (net.Conn, error) {
	if err := conn.HandshakeContext(ctx); err != nil {
		return nil, fmt.Errorf("TLS handshake: %w", err)
	}
	return conn, nil
}

// config returns what the two sides have in common.
func (t TLS) config() *tls.Config {
	c := cmp.Or(t.Config.Clone(), &tls.Config{})
	c.MinVersion = max(c.MinVersion, tls.VersionTLS12)
	next := c.VerifyConnection
	c.VerifyConnection = func(state tls.ConnectionState) error {
		if err := t.identify(state); err != nil || next == nil {
			return err
		}
		return next(state)
	}
	return c
}

func (t TLS) identify(state tls.ConnectionState) error {
	if len(state.PeerCertificates) == 0 {
		return errors.New("the peer has no certificate")
	}
	leaf := state.PeerCertificates[0]
	if sum := sha256.Sum256(leaf.Raw); len(t.Fingerprints) > 0 && !slices.Contains(t.Fingerprints, sum) {
		return fmt.Errorf("the peer's certificate has the fingerprint %x, which is not listed", sum)
	}
	if t.PeerName != "" {
		return leaf.VerifyHostname(t.PeerName)
	}
	return nil
}

func (t TLS) serverConfig() (*tls.Config, error) {
	c := t.config()
	c.SessionTicketsDisabled = true // their key would end with this copy
	switch {
	case len(c.Certificates) == 0 && c.GetCertificate == nil:
		return nil, errors.New("this end has no certificate")
	case c.GetConfigForClient != nil:
		return nil, errors.New("GetConfigForClient is set, and would bypass the checks on the peer")
	case c.ClientCAs != nil:
		c.ClientAuth = tls.RequireAndVerifyClientCert
	case len(t.Fingerprints) > 0:
		c.ClientAuth = tls.RequireAnyClientCert
	default:
		return nil, errors.New("this end has neither ClientCAs nor Fingerprints to trust")
	}
	return c, nil
}

func (t TLS) clientConfig(conn net.Conn) *tls.Config {
	c := t.config()
	c.ServerName = cmp.Or(t.PeerName, c.ServerName, addrPort(conn.RemoteAddr()).Addr().WithZone("").String())
	if c.RootCAs == nil && len(t.Fingerprints) > 0 {
		c.InsecureSkipVerify = true // identify checks the fingerprint instead
	}
	return c
}

// A replayConn gives back the bytes that were read to tell an Open from a StartTLS.
type replayConn struct {
	net.Conn
	unread []byte
}

func (c *replayConn) Read(b []byte) (int, error) {
	if len(c.unread) == 0 {
		return c.Conn.Read(b)
	}
	n := copy(b, c.unread)
	c.unread = c.unread[n:]
	return n, nil
}

func (c *replayConn) CloseWrite() error {
	if half, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return half.CloseWrite()
	}
	return errors.ErrUnsupported
}

// TLS returns the state of the session's TLS connection, with the peer's
// certificates, or nil if it has none, or none yet.
func (s *Session) TLS() *tls.ConnectionState {
	s.mu.Lock()
	conn, ok := s.conn.(*tls.Conn)
	s.mu.Unlock()
	if !ok {
		return nil
	}
	return new(conn.ConnectionState())
}
