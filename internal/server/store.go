package server

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/rwad/rwad/internal/store"
	"github.com/rwad/rwad/internal/ted"
)

// Store says where the network is kept. With neither a directory nor etcd
// endpoints, that is in memory alone.
type Store struct {
	Dir  string
	Etcd store.EtcdOptions
	// Force lets the server start on a topology that strands lightpaths.
	Force bool
}

func (s *Store) shared() bool { return len(s.Etcd.Endpoints) > 0 }

// String names the store, and none of its secrets.
func (s Store) String() string {
	switch {
	case s.shared():
		return "etcd at " + strings.Join(s.Etcd.Endpoints, ",")
	case s.Dir != "":
		return s.Dir
	}
	return "memory"
}

// SetDefault chooses the user's state directory, unless a store is chosen already.
func (s *Store) SetDefault() error {
	if s.shared() || s.Dir != "" {
		return nil
	}
	base, err := stateHome()
	if err != nil {
		return fmt.Errorf("no data directory: %w; give one with --data", err)
	}
	s.Dir = filepath.Join(base, "rwad")
	return nil
}

func stateHome() (string, error) {
	// The XDG specification says to ignore a relative path.
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	switch runtime.GOOS {
	case "windows":
		return os.UserCacheDir() // %LocalAppData%
	case "darwin":
		return os.UserConfigDir() // ~/Library/Application Support
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "state"), err
}

// openNetwork opens the store, and loads the network from it.
func (c *Config) openNetwork(ctx context.Context) (*ted.DB, error) {
	options := ted.Options{Log: c.Log, Force: c.Store.Force}
	var err error
	switch {
	case c.Store.shared():
		options.Store, err = store.OpenEtcd(ctx, c.Store.Etcd)
	case c.Store.Dir != "":
		options.Store, err = store.OpenBolt(c.Store.Dir)
	default:
		return ted.New(c.Topology), nil
	}
	if err != nil {
		return nil, err
	}
	db, err := ted.Open(ctx, c.Topology, options)
	if _, ok := errors.AsType[*ted.StrandedError](err); ok {
		return nil, fmt.Errorf("%w\nnothing was changed in %s; use the earlier topology, another store (--data), or --force", err, c.Store)
	}
	return db, err
}

// reloadOnSignal replaces the topology at each signal, until ctx ends.
func (c *Config) reloadOnSignal(ctx context.Context, db *ted.DB) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-c.Reload:
		}
		err := c.reload(ctx, db)
		if err == nil {
			c.Log.Info("topology reloaded")
			continue
		}
		entry := c.Log.WithError(err)
		if refusal, ok := errors.AsType[*ted.StrandedError](err); ok {
			ids := make([]string, len(refusal.Lightpaths))
			for i, l := range refusal.Lightpaths {
				ids[i] = l.ID
			}
			entry = entry.WithField("stranded", ids)
		}
		entry.Error("topology not reloaded")
	}
}

func (c *Config) reload(ctx context.Context, db *ted.DB) error {
	if c.readTopology == nil {
		return errors.New("the topology did not come from a file")
	}
	file, err := c.readTopology()
	if err != nil {
		return err
	}
	for _, warning := range file.Warnings {
		c.Log.Warn(warning)
	}
	_, err = db.Replace(ted.WithActor(ctx, "SIGHUP"), file.Topology, ted.ReplaceOptions{FromFile: true})
	return err
}
