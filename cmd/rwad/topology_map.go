package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/draw"
	"github.com/rwad/rwad/internal/textfile"
	"github.com/rwad/rwad/internal/traffic"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// compose puts on a map what the flags ask for. The route may be nil.
func (f *drawFlags) compose(cmd *cobra.Command, network *rwav1.Topology, route *answer) (*draw.Map, error) {
	t, err := outline(network)
	if err != nil {
		return nil, err
	}
	m := &draw.Map{Topology: t, Title: cmp.Or(f.title, network.GetName())}
	if m.Title == "" && !cmd.Flags().Changed("server") {
		m.Title = filepath.Base(f.network.topology.name)
	}
	m.Caption = fmt.Sprintf("%s, %s, %s", counted(len(t.Nodes()), "node"), counted(len(t.Spec().Links), "link"),
		counted(int(network.GetGrid().GetFixed().GetChannels()), "channel"))
	for _, link := range network.GetLinks() {
		m.Down = append(m.Down, link.GetDown())
	}
	if route != nil {
		if err := addRoutes(m, route); err != nil {
			return nil, fmt.Errorf("%s: %w", cmp.Or(inputName(f.answer), "--route"), err)
		}
	}
	if f.use {
		m.Use, err = f.linkUse(cmd, t, network)
	}
	return m, err
}

// outline rebuilds as much of a described network as a map shows. Links keep their order.
func outline(network *rwav1.Topology) (*topology.Topology, error) {
	var spec topology.Spec
	for _, n := range network.GetNodes() {
		node := topology.NodeSpec{Name: n.GetName()}
		if p := n.GetPosition(); p != nil {
			node.Position = &topology.Position{Lat: p.GetLat(), Lon: p.GetLon()}
		}
		spec.Nodes = append(spec.Nodes, node)
	}
	links := network.GetLinks()
	for i := 0; i < len(links); i++ {
		l := links[i]
		link := topology.LinkSpec{Name: l.GetName(), From: l.GetFromNode(), To: l.GetToNode(), OneWay: l.GetOneWay(), KM: l.Km}
		if !link.OneWay {
			i++
			if i == len(links) || links[i].GetName() != link.Name {
				return nil, fmt.Errorf("the server lists no way back for the link %q", link.Name)
			}
			link.KMReverse = links[i].Km
		}
		spec.Links = append(spec.Links, link)
	}
	return topology.New(spec)
}

// findFibre returns the direction of a link that a hop names. Its end may be left out.
func findFibre(t *topology.Topology, name, from, to string) (*topology.Link, error) {
	id, err := t.FindLink(name)
	if err != nil {
		return nil, err
	}
	l := t.Link(id)
	if t.Node(l.From).Name != from && l.Reverse != topology.NoLink {
		l = t.Link(l.Reverse)
	}
	if t.Node(l.From).Name != from || (to != "" && t.Node(l.To).Name != to) {
		return nil, fmt.Errorf("the link %q does not lead from %q to %q", name, from, to)
	}
	return l, nil
}

func readAnswer(cmd *cobra.Command, file string) (*answer, error) {
	data, err := readInput(cmd, file)
	if err != nil {
		return nil, fmt.Errorf("--path: %w", err)
	}
	var a answer
	text, _, err := textfile.Decode(data)
	if err == nil {
		err = json.Unmarshal([]byte(text), &a)
	}
	if err != nil {
		return nil, fmt.Errorf(`%s: not what "rwad route --json" prints: %w`, inputName(file), err)
	}
	a.Found = true
	if len(a.Hops) == 0 {
		return nil, fmt.Errorf("%s: it holds no route", inputName(file))
	}
	return &a, nil
}

func addRoutes(m *draw.Map, a *answer) (err error) {
	var summary string
	m.Route, summary, err = traceRoute(m.Topology, a.Hops)
	if err != nil {
		return err
	}
	m.Caption = fmt.Sprintf("%s to %s: %s", a.Hops[0].From, a.Hops[len(a.Hops)-1].To, summary)
	if a.Lightable != nil && !*a.Lightable {
		m.Caption += ", cannot be lit"
	}
	if a.Backup != nil {
		m.Backup, summary, err = traceRoute(m.Topology, a.Backup.Hops)
		if err != nil {
			return fmt.Errorf("the backup: %w", err)
		}
		m.Caption += ". Backup: " + summary
	}
	return nil
}

// traceRoute finds a route's links, and sums it up. Where its channel changes, each hop notes its own.
func traceRoute(t *topology.Topology, hops []answerHop) (route []draw.Hop, summary string, err error) {
	if len(hops) == 0 {
		return nil, "", errors.New("it has no hops")
	}
	km, measured, converted := 0.0, true, false
	for i, hop := range hops {
		l, err := findFibre(t, hop.Link, hop.From, hop.To)
		if err == nil && i > 0 && t.Link(route[i-1].Link).To != l.From {
			err = errors.New("it does not start where the last one ends")
		}
		if err != nil {
			return nil, "", fmt.Errorf("hop %d: %w", i+1, err)
		}
		route = append(route, draw.Hop{Link: l.ID, Note: channelNote(hop, "ch")})
		km, measured, converted = km+l.KM, measured && l.HasKM, converted || route[i].Note != route[0].Note
	}
	facts := []string{counted(len(hops), "hop")}
	if measured {
		facts = append(facts, decimal(math.Round(km*10)/10)+" km")
	}
	if converted {
		facts = append(facts, "with conversion")
	} else if route[0].Note != "" {
		facts = append(facts, channelNote(hops[0], "channel"))
		for i := range route {
			route[i].Note = ""
		}
	}
	return route, strings.Join(facts, ", "), nil
}

func channelNote(hop answerHop, word string) string {
	switch {
	case hop.Channel == nil:
		return ""
	case hop.ReverseChannel != nil && *hop.ReverseChannel != *hop.Channel:
		return fmt.Sprintf("%s %d, back %d", word, *hop.Channel, *hop.ReverseChannel)
	}
	return fmt.Sprintf("%s %d", word, *hop.Channel)
}

// linkUse returns the share of the channels that each link carries which are in use.
func (f *drawFlags) linkUse(cmd *cobra.Command, t *topology.Topology, network *rwav1.Topology) ([]float64, error) {
	channels := network.GetGrid().GetFixed().GetChannels()
	planned, err := f.plannedChannels(cmd, t, channels)
	if err != nil {
		return nil, err
	}
	use := make([]float64, len(network.GetLinks()))
	for i, link := range network.GetLinks() {
		barred := link.GetBarred().GetIndexes()
		all := slices.Concat(planned[i], link.GetOccupied().GetIndexes(), barred)
		slices.Sort(all)
		if capacity := int(channels) - len(barred); capacity > 0 {
			use[i] = float64(len(slices.Compact(all))-len(barred)) / float64(capacity)
		}
	}
	return use, nil
}

// plannedChannels returns the channels that the solution, if any, takes on each link.
func (f *drawFlags) plannedChannels(cmd *cobra.Command, t *topology.Topology, channels uint32) ([][]uint32, error) {
	planned := make([][]uint32, len(t.Links()))
	if f.solution == "" {
		return planned, nil
	}
	data, err := readInput(cmd, f.solution)
	if err != nil {
		return nil, fmt.Errorf("--solution: %w", err)
	}
	solution, warnings, err := traffic.ReadSolution(inputName(f.solution), data)
	for _, warning := range warnings {
		warn(cmd, warning)
	}
	if err != nil {
		return nil, err
	}
	for i, p := range solution.Lightpaths {
		from := p.From
		for j, hop := range p.Hops {
			placed, err := plannedHop(t, hop, cmp.Or(hop.From, from), channels)
			if err != nil {
				return nil, fmt.Errorf("%s: lightpath %d, hop %d: %w", inputName(f.solution), i+1, j+1, err)
			}
			from = t.Node(t.Link(placed.Link).To).Name
			for slot := range (rwa.Path{placed}).Slots(t) {
				planned[slot.Link] = append(planned[slot.Link], uint32(slot.Channel))
			}
		}
	}
	return planned, nil
}

// plannedHop resolves a hop of a solution that leaves a node.
func plannedHop(t *topology.Topology, hop traffic.Hop, from string, channels uint32) (rwa.Hop, error) {
	l, err := findFibre(t, hop.Link, from, hop.To)
	switch {
	case err != nil:
		return rwa.Hop{}, err
	case hop.Channel == nil:
		return rwa.Hop{}, errors.New("it has no channel")
	case hop.ReverseChannel != nil && l.Reverse == topology.NoLink:
		return rwa.Hop{}, errors.New("the link has no way back")
	}
	indexes := [2]int{rwa.NoChannel, rwa.NoChannel}
	for i, channel := range [2]*uint32{hop.Channel, hop.ReverseChannel} {
		if channel == nil {
			continue
		}
		if *channel >= channels {
			return rwa.Hop{}, fmt.Errorf("channel %d is outside 0 to %d", *channel, channels-1)
		}
		indexes[i] = int(*channel)
	}
	return rwa.Hop{Link: l.ID, Channel: indexes[0], ReverseChannel: indexes[1]}, nil
}
