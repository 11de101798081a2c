package study

import (
	"fmt"
	"strings"

	"github.com/rwad/rwad/internal/strictyaml"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/testbeds"
)

// maxFileBytes is the size of the largest study file.
const maxFileBytes = 1 << 20

// ReadFile adds the settings of a study file that no flag has given. It fails
// if the file is not YAML; [Draft.Plan] lists the other mistakes.
func (d *Draft) ReadFile(path string, data []byte) error {
	if len(data) > maxFileBytes {
		return fmt.Errorf("%s: the file is larger than the limit of %d MiB", path, maxFileBytes>>20)
	}
	text, warning, err := textfile.Decode(data)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	if warning != "" {
		d.warnings = append(d.warnings, path+": "+warning)
	}
	d.source.Path, d.faulty = path, map[string]bool{}
	root, ok := d.source.Document(text)
	if !ok {
		return d.source.Err()
	}
	known := strictyaml.Fields{"version": func(v strictyaml.Value) { v.Choice("1") }}
	for _, s := range Settings() {
		known[strings.ReplaceAll(s.Name, "-", "_")] = func(v strictyaml.Value) { d.read(s, v) }
	}
	root.Fields(known, "version")
	return nil
}

func (d *Draft) read(s Setting, v strictyaml.Value) {
	into := &d.parameters
	if _, overridden := d.places[s.Name]; overridden {
		into = &Parameters{} // its mistakes still count
	} else {
		d.note(s, v)
	}
	items := []strictyaml.Value{v}
	if s.List && v.IsList() {
		items = v.Items()
		if len(items) == 0 || len(items) > maxValues {
			v.Failf("list from 1 to %d values", maxValues)
			return
		}
	}
	for _, item := range items {
		text := strictyaml.Parse(item, "a value", func(s string) (string, bool) { return s, s != "" })
		if text == "" {
			continue
		}
		if s.file || s.Name == "topology" && strictyaml.IsFile(item, testbeds.Load) {
			text = item.PathOr(s.word)
		}
		if !item.Check(s.set(into, text)) {
			d.faulty[s.Name] = true
		}
	}
}
