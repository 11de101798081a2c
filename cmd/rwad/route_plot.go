package main

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/draw"
	"github.com/rwad/rwad/internal/traffic"
)

// A plotFlag names the file for a plot of the signal along a route.
type plotFlag struct {
	file   string
	format draw.Format
}

func addPlotFlag(cmd *cobra.Command) *plotFlag {
	f := &plotFlag{}
	cmd.Flags().Func("plot", "draw the GSNR along the route, or the nearest miss, in this `FILE`: .svg, .png or .pdf", func(text string) (err error) {
		f.format, err = draw.FormatOf(text)
		if err != nil {
			return err
		}
		return setOnce(&f.file)(text)
	})
	return f
}

func (f *plotFlag) given() bool { return f.file != "" }

// write draws an answer that has its elements. A blocked one without any is only warned of, so that its reason is still printed.
func (f *plotFlag) write(cmd *cobra.Command, out *rwav1.ComputeResponse) error {
	if !f.given() {
		return nil
	}
	path := out.GetPath()
	if path == nil {
		path = out.GetBlocked().GetNearestMiss()
	}
	segments := path.GetSegments()
	switch {
	case len(segments) > 0 && len(segments[0].GetElements()) > 0:
	case out.GetPath() == nil:
		warn(cmd, "--plot: nothing is drawn, since there is no route or nearest miss with a GSNR")
		return nil
	case path.GetTransceiverMode() != "":
		return fmt.Errorf("--plot: there is no GSNR to draw, since mode %q has no min_gsnr_db", path.GetTransceiverMode())
	default:
		return errors.New("--plot: there is no GSNR to draw without a mode, which takes a network with transceivers, and --gbps or --transceiver-mode")
	}
	var image bytes.Buffer
	plot, err := signalPlot(path, out.GetPath() == nil)
	if err == nil {
		err = plot.Write(&image, f.format)
	}
	if err != nil {
		return fmt.Errorf("--plot: %w", err)
	}
	return writeOutput(f.file, image.Bytes())
}

// dropElements takes out of an answer what only the plot wanted.
func dropElements(out *rwav1.ComputeResponse) {
	for _, path := range []*rwav1.Path{out.GetPath(), out.GetBackup(), out.GetBlocked().GetNearestMiss()} {
		for _, segment := range path.GetSegments() {
			segment.Elements = nil
		}
	}
}

func signalPlot(path *rwav1.Path, isMiss bool) (*draw.SignalPlot, error) {
	parts := hopsBySegment(path.GetHops())
	if len(parts) != len(path.GetSegments()) {
		return nil, errors.New("the server's segments do not match its hops")
	}
	first, signal := parts[0][0].GetFromNode(), traffic.SignalOf(path)
	p := &draw.SignalPlot{
		Title:   first + " to " + path.GetSegments()[len(parts)-1].GetToNode(),
		Caption: counted(len(path.GetHops()), "hop") + ", " + modeText(signal),
		XLabel:  "Distance (km)",
		Nodes:   []draw.SignalNode{{Name: first}},
	}
	if margin := marginText(signal.Segments); margin != "" {
		p.Caption += ", margin " + margin + " dB"
	}
	if isMiss {
		p.Title += ": out of reach, and this comes nearest"
	}
	byHops := slices.ContainsFunc(path.GetSegments(), func(s *rwav1.Segment) bool { return s.GetKm() == 0 })
	if byHops {
		p.XLabel = "Links crossed"
	}
	for i, segment := range path.GetSegments() {
		if err := addSegment(p, segment, parts[i], byHops); err != nil {
			return nil, err
		}
	}
	if isMiss && !slices.ContainsFunc(p.Segments, func(s draw.SignalSegment) bool { return s.Fails }) {
		p.Caption += ", but longer than the mode's reach_km"
	}
	return p, nil
}

func hopsBySegment(hops []*rwav1.Hop) (parts [][]*rwav1.Hop) {
	for i, hop := range hops {
		if i == 0 || hop.GetRegenerated() {
			parts = append(parts, nil)
		}
		parts[len(parts)-1] = append(parts[len(parts)-1], hop)
	}
	return parts
}

// addSegment adds a segment, and the nodes after its first, to the right of what the plot has.
func addSegment(p *draw.SignalPlot, segment *rwav1.Segment, hops []*rwav1.Hop, byHops bool) error {
	points, nodes := followLight(segment.GetElements(), byHops)
	if len(nodes) != len(hops)+1 {
		return errors.New("the server's elements do not match its hops")
	}
	start, length := p.Nodes[len(p.Nodes)-1].At, nodes[len(nodes)-1]
	place := func(at float64) float64 { return start + min(at, length) }
	if isWayBack := segment.GetElements()[0].GetUid() == segment.GetToNode(); isWayBack {
		place = func(at float64) float64 { return start + max(length-at, 0) }
		slices.Reverse(nodes)
	}
	p.Nodes[len(p.Nodes)-1].Regenerates = len(p.Segments) > 0
	for i, hop := range hops {
		p.Nodes = append(p.Nodes, draw.SignalNode{Name: hop.GetToNode(), At: place(nodes[i+1])})
	}
	for i := range points {
		points[i].At = place(points[i].At)
	}
	drawn := draw.SignalSegment{Points: points, RequiredDB: segment.GetRequiredDb() + segment.GetPenaltyDb(), Note: "too distorted", Fails: true}
	if segment.MarginDb != nil {
		drawn.Note, drawn.Fails = fmt.Sprintf("%+.2f dB", segment.GetMarginDb()), segment.GetMarginDb() < 0
	}
	p.Segments = append(p.Segments, drawn)
	return nil
}

// followLight returns the GSNR after each element, and the places of the nodes, from the transmitter on.
// By hops, it leaves out what lies between nodes.
func followLight(elements []*rwav1.Element, byHops bool) (points []draw.SignalPoint, nodes []float64) {
	for _, e := range elements {
		point, isNode := draw.SignalPoint{At: e.GetKm(), GSNRdB: math.Inf(1)}, e.GetType() == "roadm"
		if byHops {
			point.At = float64(len(nodes))
		}
		if e.GsnrDb != nil {
			point.GSNRdB = e.GetGsnrDb()
		}
		if isNode {
			nodes = append(nodes, point.At)
		}
		if isNode || !byHops {
			points = append(points, point)
		}
	}
	return points, nodes
}
