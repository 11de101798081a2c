package server

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology/topofile"
	"github.com/rwad/rwad/wavelength"
)

// maxFileBytes is the size of the largest configuration file.
const maxFileBytes = 4 << 20

// Flags are the settings from the command line. Each that is not zero overrides the file.
type Flags struct {
	Topology      string
	Wavelengths   int
	Listen        Addresses
	AllowAnyone   *bool // for PCEP
	AllowInsecure *bool // for gRPC and HTTP
	Data          string
	Etcd          []string
	Force         bool
	LogLevel      *logrus.Level
	LogJSON       *bool
}

// A File is a configuration that has passed every check. The caller sets Config.Log.
type File struct {
	Config   Config
	LogLevel logrus.Level
	LogJSON  bool
	Warnings []string
}

// Load reads a configuration file, if path is not empty, and every file that it
// or the flags name. It binds nothing. Its error lists each mistake with its line.
func Load(path string, flags Flags) (*File, error) {
	data := []byte("version: 1")
	if path != "" {
		var err error
		if data, err = textfile.ReadFile(path); err != nil {
			return nil, err
		}
	}
	l := loader{source: source{path: path}, flags: flags, readFile: textfile.ReadFile, openTopology: testbeds.Open}
	return l.load(data)
}

// A loader reads one file. Its functions are its only way to other files.
type loader struct {
	source
	flags        Flags
	readFile     func(path string) ([]byte, error)
	openTopology func(nameOrPath string, opts topofile.Options) (*topofile.File, error)

	file                               File
	topology                           value
	channels                           int
	grpcListen, pcepListen, httpListen value
	etcd, endpoints                    value
}

func (l *loader) load(data []byte) (*File, error) {
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d MiB", l.path, maxFileBytes>>20)
	}
	text, warning, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", l.path, err)
	}
	if warning != "" {
		l.warnf("%s: %s", l.path, warning)
	}
	l.file.LogLevel, l.file.Config.Listen = logrus.InfoLevel, DefaultAddresses()
	if root, ok := l.document(text); ok {
		l.readRoot(root)
		l.applyFlags()
		l.chooseStore()
		l.loadTopology()
		l.pcepListen.check(l.file.Config.checkExposure())
		l.grpcListen.check(l.file.Config.Access.check(l.file.Config.Listen.GRPC))
		l.httpListen.check(l.file.Config.Access.check(l.file.Config.Listen.HTTP))
	}
	if err := l.err(); err != nil {
		return nil, err
	}
	return &l.file, nil
}

func (l *loader) warnf(format string, args ...any) {
	l.file.Warnings = append(l.file.Warnings, fmt.Sprintf(format, args...))
}

// flag returns the place of a mistake on the command line.
func (l *loader) flag(name string) value { return value{source: &l.source, name: "--" + name} }

func (l *loader) readRoot(root value) {
	listen := &l.file.Config.Listen
	listener := func(place *value, address *string) func(value) {
		return func(v value) { v.fields(fields{"listen": func(v value) { *place = v; readAddress(address)(v) }}) }
	}
	l.grpcListen, l.pcepListen, l.httpListen = l.flag("grpc"), l.flag("pcep"), l.flag("http")
	root.fields(fields{
		"version":     func(v value) { v.choice("1") },
		"topology":    keep(&l.topology),
		"wavelengths": func(v value) { l.channels = int(v.whole(1, wavelength.MaxChannels)) },
		"log":         l.readLog,
		"grpc":        listener(&l.grpcListen, &listen.GRPC),
		"http":        listener(&l.httpListen, &listen.HTTP),
		"access":      l.readAccess,
		"pcep":        l.readPCEP,
		"data":        func(v value) { l.file.Config.Store.Dir = v.path() },
		"etcd":        l.readEtcd,
	}, "version")
}

func (l *loader) readLog(v value) {
	v.fields(fields{
		"level": func(v value) {
			if level, err := logrus.ParseLevel(v.choice("debug", "info", "warning", "error")); err == nil {
				l.file.LogLevel = level
			}
		},
		"format": func(v value) { l.file.LogJSON = v.choice("text", "json") == "json" },
	})
}

func readAddress(address *string) func(value) {
	return func(v value) {
		*address = cmp.Or(parse(v, "HOST:PORT", func(s string) (string, bool) { return s, isHostPort(s) }), *address)
	}
}

func (l *loader) applyFlags() {
	c, flags := &l.file.Config, &l.flags
	address := func(flag string, place *value, setting *string, given string) {
		if given != "" && !isHostPort(given) {
			l.flag(flag).failf("%q is not HOST:PORT", given)
		} else if given != "" {
			*place, *setting = l.flag(flag), given
		}
	}
	address("grpc", &l.grpcListen, &c.Listen.GRPC, flags.Listen.GRPC)
	address("pcep", &l.pcepListen, &c.Listen.PCEP, flags.Listen.PCEP)
	address("http", &l.httpListen, &c.Listen.HTTP, flags.Listen.HTTP)
	override(&c.Access.AllowInsecure, flags.AllowInsecure)
	override(&c.PCEP.AllowAnyone, flags.AllowAnyone)
	override(&l.file.LogLevel, flags.LogLevel)
	override(&l.file.LogJSON, flags.LogJSON)

	if flags.Wavelengths != 0 {
		l.channels = flags.Wavelengths
	}
	taken := map[string]bool{}
	for _, address := range []string{c.Listen.GRPC, c.Listen.PCEP, c.Listen.HTTP} {
		if taken[address] && !strings.HasSuffix(address, ":0") {
			l.mistakes = append(l.mistakes, mistake{text: "two listeners have the address " + strconv.Quote(address)})
		}
		taken[address] = true
	}
}

func override[T any](setting, given *T) {
	if given != nil {
		*setting = *given
	}
}

func (l *loader) loadTopology() {
	place, name := value{source: &l.source}, l.flags.Topology
	switch {
	case name != "":
	case l.topology.given():
		if place, name = l.topology, l.topology.text(); name == "" {
			return
		}
		if isFile(name, place.path()) {
			var err error
			name, err = filepath.Abs(place.path())
			place.check(err)
		}
	default:
		l.flag("topology").failf(`give a file or a testbed's name, here or in the configuration; "rwad testbeds" lists them`)
		return
	}
	open, options := l.openTopology, topofile.Options{Channels: l.channels}
	l.file.Config.readTopology = func() (*topofile.File, error) { return open(name, options) }
	file, err := l.file.Config.readTopology()
	if !place.check(err) {
		return
	}
	l.file.Config.Topology = file.Topology
	for _, warning := range file.Warnings {
		l.warnf("%s: %s", name, warning)
	}
}

// isFile tells a file from a testbed. A bare word is a file only if it is no
// testbed's name and there is such a file, as on the command line.
func isFile(name, path string) bool {
	if strings.ContainsAny(name, "./"+string(filepath.Separator)) {
		return true
	}
	if _, err := os.Stat(path); err != nil {
		return false
	}
	_, err := testbeds.Load(name)
	return err != nil
}
