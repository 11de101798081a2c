package server

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"time"

	"github.com/rwad/rwad/internal/access"
)

// renewOnSignal reads the certificates and tokens again at each signal, until ctx
// ends. It passes the signal on for the topology, which may have to wait for the
// store: a token must be revocable even then.
func (s *Server) renewOnSignal(ctx context.Context, guard *access.Guard, topology chan<- os.Signal) {
	for {
		select {
		case <-ctx.Done():
			return
		case signal := <-s.config.Reload:
			if err := s.renew(guard); err != nil {
				s.config.Log.WithError(err).Error("certificates and tokens not reloaded; the old ones stay")
			}
			select {
			case topology <- signal:
			default: // a reload is due already
			}
		}
	}
}

// renew takes all the certificates and tokens that the configuration file names, or none.
func (s *Server) renew(guard *access.Guard) error {
	running := &s.config
	if running.readSettings == nil {
		return nil
	}
	file, err := running.readSettings()
	if err != nil {
		return err
	}
	fresh := &file.Config
	if err := errors.Join(
		checkRenewal("access.tls", guard.TLS(), fresh.Access.TLS),
		checkRenewal("pcep.tls", running.PCEP.security.currentTLS(), fresh.PCEP.security.tls),
		checkStillSet("access.tokens", guard.HasTokens(), len(fresh.Access.Tokens) > 0),
	); err != nil {
		return err
	}
	if !running.PCEP.security.sameRules(&fresh.PCEP.security) {
		running.Log.Warn("a change to a PCEP peer's tls, tls_name, tls_fingerprints or TCP-MD5 key takes a restart")
	}
	if fresh.Access.TLS == nil && len(fresh.Access.Tokens) == 0 && fresh.PCEP.security.tls == nil {
		return nil
	}
	guard.Renew(fresh.Access.TLS, fresh.Access.Tokens)
	running.PCEP.security.renewedTLS.Store(fresh.PCEP.security.tls)
	running.Log.WithField("tokens", len(fresh.Access.Tokens)).Info("certificates and tokens reloaded")
	return nil
}

// checkRenewal says why one TLS configuration cannot take the place of another, or returns nil.
func checkRenewal(setting string, old, fresh *tls.Config) error {
	if old == nil || fresh == nil {
		return checkStillSet(setting, old != nil, fresh != nil)
	}
	// An old certificate that has lapsed must not stand in the way of new tokens.
	leaf, now := fresh.Certificates[0].Leaf, time.Now()
	if leaf != nil && !leaf.Equal(old.Certificates[0].Leaf) && (now.Before(leaf.NotBefore) || now.After(leaf.NotAfter)) {
		return fmt.Errorf("%s: the new certificate is valid only from %s to %s", setting, leaf.NotBefore.Format(time.RFC3339), leaf.NotAfter.Format(time.RFC3339))
	}
	return checkStillSet(setting+".ca_file", old.ClientCAs != nil, fresh.ClientCAs != nil)
}

// checkStillSet refuses to turn a protection on or off, so that no slip in a file opens a running server.
func checkStillSet(setting string, was, is bool) error {
	if was != is {
		return fmt.Errorf("%s: adding or removing this takes a restart", setting)
	}
	return nil
}

// currentTLS returns the certificates for a new PCEP session.
func (s *security) currentTLS() *tls.Config {
	if s.renewedTLS != nil {
		if renewed := s.renewedTLS.Load(); renewed != nil {
			return renewed
		}
	}
	return s.tls
}

// sameRules reports whether both ask the same proof of every peer.
func (s *security) sameRules(other *security) bool {
	return reflect.DeepEqual(s.base, other.base) && reflect.DeepEqual(s.tandem, other.tandem) &&
		slices.EqualFunc(s.rules, other.rules, func(a, b rule) bool { return a.peers == b.peers && reflect.DeepEqual(a.access, b.access) })
}
