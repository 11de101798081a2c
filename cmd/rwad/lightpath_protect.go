package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/suggest"
	"github.com/rwad/rwad/internal/traffic"
)

// protectionFlags hold --protect and --backup-channel.
type protectionFlags struct{ protection rwav1.Protection }

func addProtectFlag(cmd *cobra.Command, diverse *[]rwav1.Diversity) {
	addDiversityFlag(cmd, "protect", "add a backup that shares no `KIND,..` with the path: link, node or srlg", diverse)
}

func addDiversityFlag(cmd *cobra.Command, flag, usage string, diverse *[]rwav1.Diversity) {
	kinds := []string{"link", "node", "srlg"}
	choiceFlag(cmd, flag, usage, kinds, func(text string) error {
		for word := range strings.SplitSeq(text, ",") {
			i, err := choose("kind", word, kinds)
			if err != nil {
				return err
			}
			*diverse = append(*diverse, rwav1.Diversity_DIVERSITY_LINK+rwav1.Diversity(i))
		}
		return nil
	})
}

func addProtectionFlags(cmd *cobra.Command) *protectionFlags {
	f, relations := &protectionFlags{}, []string{"any", "same", "different"}
	addProtectFlag(cmd, &f.protection.Diverse)
	choiceFlag(cmd, "backup-channel", "put the backup on a `CHANNEL` that is: same, different or any (default any)", relations, func(text string) error {
		i, err := choose("choice", text, relations)
		f.protection.Channels = rwav1.ChannelRelation_CHANNEL_RELATION_ANY + rwav1.ChannelRelation(i)
		return err
	})
	return f
}

// choose returns the place of a word among some names.
func choose(what, word string, names []string) (int, error) {
	if i := slices.Index(names, strings.ToLower(word)); i >= 0 {
		return i, nil
	}
	return 0, suggest.Choice(what, word, slices.Values(names))
}

// message returns nil if no protection is asked for.
func (f *protectionFlags) message() (*rwav1.Protection, error) {
	switch {
	case len(f.protection.GetDiverse()) > 0:
		return &f.protection, nil
	case f.protection.GetChannels() != 0:
		return nil, errors.New("--backup-channel needs --protect")
	}
	return nil, nil
}

// A protectionEntry says how a backup is kept apart. Its JSON form is a promise.
type protectionEntry struct {
	Diverse []string `json:"diverse"`
	Channel string   `json:"backup_channel"`
}

func newProtectionEntry(m *rwav1.Protection) *protectionEntry {
	if m == nil {
		return nil
	}
	e := &protectionEntry{Channel: strings.TrimPrefix(enumWord(max(m.GetChannels(), rwav1.ChannelRelation_CHANNEL_RELATION_ANY)), "relation_")}
	for _, diverse := range m.GetDiverse() {
		e.Diverse = append(e.Diverse, enumWord(diverse))
	}
	return e
}

func (e *protectionEntry) text() string {
	if e == nil {
		return ""
	}
	return fmt.Sprintf("%s diverse, %s channel", strings.Join(e.Diverse, ", "), e.Channel)
}

// A legEntry is a backup, or the path that a plan has set up. Its JSON form is a promise.
type legEntry struct {
	Condition string  `json:"condition,omitzero"`
	Problem   string  `json:"problem,omitzero"`
	Cost      float64 `json:"cost"`
	Unavoided bool    `json:"unavoided,omitzero"`
	traffic.Signal
	Hops []answerHop `json:"hops"`
}

// newLegEntry returns nil if there is no path.
func newLegEntry(m *rwav1.Leg) *legEntry {
	path := m.GetPath()
	if path == nil {
		return nil
	}
	e := &legEntry{Problem: m.GetProblem(), Cost: path.GetCost(), Unavoided: path.GetUnavoided(), Signal: traffic.SignalOf(path), Hops: newHops(path)}
	if m.GetCondition() != rwav1.Condition_CONDITION_UNSPECIFIED {
		e.Condition = enumWord(m.GetCondition())
	}
	return e
}

func (e *legEntry) addTo(r *report, title string) {
	if e == nil {
		return
	}
	r.linef("")
	r.linef("%s: %s, cost %s", title, strings.TrimPrefix(e.Condition+", "+counted(len(e.Hops), "hop"), ", "), decimal(e.Cost))
	r.fact("problem", e.Problem)
	addSignal(r, e.Signal)
	answer{Hops: e.Hops, Unavoided: e.Unavoided}.addHops(r)
	addElements(r, e.Segments)
}
