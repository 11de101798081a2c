package server

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sirupsen/logrus"

	"github.com/rwad/rwad/internal/httpapi"
	"github.com/rwad/rwad/internal/refit"
	"github.com/rwad/rwad/internal/strictyaml"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology/topofile"
	"github.com/rwad/rwad/wavelength"
)

// maxFileBytes is the size of the largest configuration file.
const maxFileBytes = 4 << 20

type (
	value  = strictyaml.Value
	fields = strictyaml.Fields
)

// Flags are the settings from the command line. Each that is not zero overrides the file.
type Flags struct {
	Topology      string
	Wavelengths   int
	Slices        int
	CentreGHz     float64
	Equipment     string
	Regenerators  []string // each as [NODE=]N
	Listen        Addresses
	HTTPAPI       string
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
	file, err := loadFile(path, flags, testbeds.Open)
	if err == nil && path != "" {
		file.Config.readSettings = func() (*File, error) { return loadFile(path, flags, nil) }
	}
	return file, err
}

// loadFile leaves the topology out if it has no function to open one.
func loadFile(path string, flags Flags, openTopology func(string, topofile.Options) (*topofile.File, error)) (*File, error) {
	data := []byte("version: 1")
	if path != "" {
		var err error
		data, err = textfile.ReadFile(path)
		if err != nil {
			return nil, err
		}
	}
	l := loader{Source: strictyaml.Source{Path: path, NoAliases: "peers share settings through a group"}, flags: flags, readFile: textfile.ReadFile, openTopology: openTopology}
	return l.load(data)
}

// A loader reads one file. Its functions are its only way to other files.
type loader struct {
	strictyaml.Source
	flags        Flags
	readFile     func(path string) ([]byte, error)
	openTopology func(nameOrPath string, opts topofile.Options) (*topofile.File, error)

	file                               File
	topology                           value
	changes                            topofile.Options // without the equipment, which is read with the topology
	equipment                          string
	grpcListen, pcepListen, httpListen value
	etcd, endpoints                    value
}

func (l *loader) load(data []byte) (*File, error) {
	if len(data) > maxFileBytes {
		return nil, fmt.Errorf("%s: the file is larger than the limit of %d MiB", l.Path, maxFileBytes>>20)
	}
	text, warning, err := textfile.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", l.Path, err)
	}
	if warning != "" {
		l.warnf("%s: %s", l.Path, warning)
	}
	l.file.LogLevel, l.file.Config.Listen = logrus.InfoLevel, DefaultAddresses()
	if root, ok := l.Document(text); ok {
		l.readRoot(root)
		l.applyFlags()
		l.chooseStore()
		if l.openTopology != nil {
			l.loadTopology()
		}
		l.pcepListen.Check(l.file.Config.checkExposure())
		l.grpcListen.Check(l.file.Config.Access.check(l.file.Config.Listen.GRPC))
		l.httpListen.Check(l.file.Config.Access.check(l.file.Config.Listen.HTTP))
	}
	if err := l.Err(); err != nil {
		return nil, err
	}
	return &l.file, nil
}

func (l *loader) warnf(format string, args ...any) {
	l.file.Warnings = append(l.file.Warnings, fmt.Sprintf(format, args...))
}

// flag returns the place of a mistake on the command line.
func (l *loader) flag(name string) value { return l.Outside("--" + name) }

func (l *loader) readRoot(root value) {
	l.grpcListen, l.pcepListen, l.httpListen = l.flag("grpc"), l.flag("pcep"), l.flag("http")
	root.Fields(fields{
		"version":      func(v value) { v.Choice("1") },
		"topology":     strictyaml.Keep(&l.topology),
		"wavelengths":  func(v value) { l.changes.Channels = int(v.Whole(1, wavelength.MaxChannels)) },
		"slices":       func(v value) { l.changes.Slices = int(v.Whole(1, wavelength.MaxChannels)) },
		"centre_ghz":   func(v value) { l.changes.CentreGHz = v.Amount() },
		"equipment":    func(v value) { l.equipment = v.PathOr("generic") },
		"regenerators": l.readRegenerators,
		"log":          l.readLog,
		"grpc":         l.readGRPC,
		"http":         l.readHTTP,
		"access":       l.readAccess,
		"pcep":         l.readPCEP,
		"data":         func(v value) { l.file.Config.Store.Dir = v.Path() },
		"etcd":         l.readEtcd,
	}, "version")
}

func (l *loader) readGRPC(section value) {
	section.Fields(fields{
		"listen": func(v value) { l.grpcListen = v; readAddress(&l.file.Config.Listen.GRPC)(v) },
	})
}

func (l *loader) readHTTP(section value) {
	section.Fields(fields{
		"listen": func(v value) { l.httpListen = v; readAddress(&l.file.Config.Listen.HTTP)(v) },
		"api":    func(v value) { l.file.Config.HTTPAPI = httpapi.Mode(v.Choice(apiModes...)) },
	})
}

var apiModes = []string{string(httpapi.Off), string(httpapi.ReadOnly), string(httpapi.ReadWrite)}

// readRegenerators reads one [NODE=]N, or a list of them.
func (l *loader) readRegenerators(v value) {
	items := []value{v}
	if v.IsList() {
		items = v.Items()
	}
	pools := refit.Pools{}
	for _, item := range items {
		if text := strictyaml.Parse(item, "N or NODE=N", func(s string) (string, bool) { return s, s != "" }); text != "" {
			item.Check(pools.Set(text))
		}
	}
	l.changes.Regenerators = (*topofile.Pools)(&pools)
}

func (l *loader) readLog(v value) {
	v.Fields(fields{
		"level": func(v value) {
			if level, err := logrus.ParseLevel(v.Choice("debug", "info", "warning", "error")); err == nil {
				l.file.LogLevel = level
			}
		},
		"format": func(v value) { l.file.LogJSON = v.Choice("text", "json") == "json" },
	})
}

func readAddress(address *string) func(value) {
	return func(v value) {
		*address = cmp.Or(strictyaml.Parse(v, "HOST:PORT", func(s string) (string, bool) { return s, isHostPort(s) }), *address)
	}
}

func (l *loader) applyFlags() {
	c, flags := &l.file.Config, &l.flags
	address := func(flag string, place *value, setting *string, given string) {
		if given != "" && !isHostPort(given) {
			l.flag(flag).Failf("%q is not HOST:PORT", given)
		} else if given != "" {
			*place, *setting = l.flag(flag), given
		}
	}
	address("grpc", &l.grpcListen, &c.Listen.GRPC, flags.Listen.GRPC)
	address("pcep", &l.pcepListen, &c.Listen.PCEP, flags.Listen.PCEP)
	address("http", &l.httpListen, &c.Listen.HTTP, flags.Listen.HTTP)
	if slices.Contains(apiModes, flags.HTTPAPI) {
		c.HTTPAPI = httpapi.Mode(flags.HTTPAPI)
	} else if flags.HTTPAPI != "" {
		l.flag("http-api").Failf("%q is not one of %s", flags.HTTPAPI, strings.Join(apiModes, ", "))
	}
	override(&c.Access.AllowInsecure, flags.AllowInsecure)
	override(&c.PCEP.AllowAnyone, flags.AllowAnyone)
	override(&l.file.LogLevel, flags.LogLevel)
	override(&l.file.LogJSON, flags.LogJSON)

	if flags.Wavelengths != 0 || flags.Slices != 0 {
		l.changes.Channels, l.changes.Slices = flags.Wavelengths, flags.Slices
	}
	l.changes.CentreGHz, l.equipment = cmp.Or(flags.CentreGHz, l.changes.CentreGHz), cmp.Or(flags.Equipment, l.equipment)
	if pools, err := refit.ParsePools(flags.Regenerators); l.flag("regenerators").Check(err) && len(*pools) > 0 {
		l.changes.Regenerators = (*topofile.Pools)(pools)
	}
	taken := map[string]bool{}
	for _, address := range []string{c.Listen.GRPC, c.Listen.PCEP, c.Listen.HTTP} {
		if taken[address] && !strings.HasSuffix(address, ":0") {
			l.Outside("").Failf("two listeners have the address %q", address)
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
	place, name := l.Outside(""), l.flags.Topology
	switch {
	case name != "":
	case l.topology.Given():
		place, name = l.topology, l.topology.Text()
		if name == "" {
			return
		}
		if strictyaml.IsFile(place, testbeds.Load) {
			var err error
			name, err = filepath.Abs(place.Path())
			place.Check(err)
		}
	default:
		l.flag("topology").Failf(`give a file or a testbed's name, here or in the configuration; "rwad testbeds" lists them`)
		return
	}
	open, changes, equipment := l.openTopology, l.changes, l.equipment
	l.file.Config.readTopology = func() (file *topofile.File, err error) {
		options := changes
		if equipment != "" {
			options.Equipment, err = topofile.ReadEquipmentFile(equipment)
		}
		if err != nil {
			return nil, err
		}
		return open(name, options)
	}
	file, err := l.file.Config.readTopology()
	if !place.Check(err) {
		return
	}
	l.file.Config.Topology = file.Topology
	for _, warning := range file.Warnings {
		l.warnf("%s: %s", name, warning)
	}
}
