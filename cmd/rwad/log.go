package main

import (
	"io"
	"slices"

	"github.com/sirupsen/logrus"
	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/suggest"
)

type logFlags struct {
	level logrus.Level
	json  bool
}

func (f *logFlags) register(cmd *cobra.Command) {
	f.level = logrus.InfoLevel
	levels, formats := []string{"debug", "info", "warning", "error"}, []string{"text", "json"}
	choiceFlag(cmd, "log-level", "the least `LEVEL` to log: debug, info, warning or error (default info)", levels, func(name string) (err error) {
		f.level, err = logrus.ParseLevel(name)
		if err != nil {
			return suggest.Choice("log level", name, slices.Values(levels))
		}
		return nil
	})
	choiceFlag(cmd, "log-format", "the log's `FORMAT`: text or json (default text)", formats, func(name string) error {
		if !slices.Contains(formats, name) {
			return suggest.Choice("log format", name, slices.Values(formats))
		}
		f.json = name == "json"
		return nil
	})
}

func (f *logFlags) logger(w io.Writer) *logrus.Logger {
	log := logrus.New()
	log.SetOutput(w)
	log.SetLevel(f.level)
	// With colours, logrus would print a message's control characters as they are.
	log.SetFormatter(&logrus.TextFormatter{DisableColors: true})
	if f.json {
		log.SetFormatter(&jsonFormatter{})
	}
	return log
}

type jsonFormatter struct{ logrus.JSONFormatter }

func (f *jsonFormatter) Format(entry *logrus.Entry) ([]byte, error) {
	line, err := f.JSONFormatter.Format(entry)
	return printableJSON(line), err
}
