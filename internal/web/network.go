package web

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"net/http"
	"slices"
	"sync"

	"github.com/rwad/rwad/internal/draw"
	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/topology"
)

// A network is what changes only with the topology.
type network struct {
	ID         string    `json:"id"` // a digest of the rest, so replicas agree on it
	Name       string    `json:"name"`
	THz        []float64 `json:"thz"`                // of the middle of each channel or slice
	SliceGHz   float64   `json:"sliceGHz,omitempty"` // 0 on a fixed grid
	Modes      []mode    `json:"modes,omitempty"`
	Nodes      []node    `json:"nodes"`
	Links      []link    `json:"links"`
	Algorithms []string  `json:"algorithms"`
}

type mode struct {
	Transceiver string `json:"transceiver"`
	Name        string `json:"name"`
	Threshold   bool   `json:"threshold,omitempty"` // it has a least GSNR
}

type node struct {
	Name string  `json:"name"`
	X    float32 `json:"x"`
	Y    float32 `json:"y"`
	// Regenerators is the size of its pool, or -1 for one that never runs out.
	Regenerators int     `json:"regenerators,omitempty"`
	Groups       []group `json:"groups,omitempty"`
}

// A group is an add/drop group.
type group struct {
	ID             topology.GroupID `json:"id"`
	Name           string           `json:"name"`
	Contentionless bool             `json:"contentionless,omitempty"`
	Down           bool             `json:"down,omitempty"`
}

type link struct {
	Name    string          `json:"name"`
	From    topology.NodeID `json:"from"`
	To      topology.NodeID `json:"to"`
	Reverse topology.LinkID `json:"reverse"`
	Barred  []int           `json:"barred,omitempty"`
	Wraps   bool            `json:"wraps,omitempty"` // it leaves one side of the map and comes in at the other
}

// A drawing is a topology's [network], as JSON.
type drawing struct {
	id   string
	json []byte
}

// A drawingCache keeps the drawing of the last topology, since a layout takes time.
type drawingCache struct {
	mu       sync.Mutex
	topology *topology.Topology
	drawing  drawing
}

func (c *drawingCache) of(t *topology.Topology) (drawing, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.topology == t {
		return c.drawing, nil
	}
	n := networkOf(t)
	body, err := json.Marshal(n)
	if err != nil {
		return drawing{}, err
	}
	digest := sha256.Sum256(body)
	n.ID = hex.EncodeToString(digest[:12])
	body, err = json.Marshal(n)
	if err != nil {
		return drawing{}, err
	}
	c.topology, c.drawing = t, drawing{n.ID, body}
	return c.drawing, nil
}

func networkOf(t *topology.Topology) network {
	n := network{Name: t.Name(), SliceGHz: t.Grid().Flex().SliceGHz, Nodes: []node{}, Links: []link{}}
	for channel := range t.Grid().Channels() {
		n.THz = append(n.THz, t.Grid().Span(channel, 1).THz())
	}
	for _, transceiver := range t.Transceivers() {
		for _, m := range transceiver.Modes {
			n.Modes = append(n.Modes, mode{Transceiver: transceiver.Name, Name: m.Name, Threshold: m.MinGSNRdB != nil})
		}
	}
	for i, point := range draw.Layout(t) {
		entry := node{Name: t.Nodes()[i].Name, X: float32(point.X), Y: float32(point.Y), Regenerators: t.Nodes()[i].Regenerators}
		if entry.Regenerators >= topology.Unlimited {
			entry.Regenerators = -1
		}
		for _, id := range t.Nodes()[i].Groups {
			g := t.Group(id)
			entry.Groups = append(entry.Groups, group{ID: id, Name: g.Name, Contentionless: g.Contentionless, Down: g.Down})
		}
		n.Nodes = append(n.Nodes, entry)
	}
	wraps := draw.Wrapping(t)
	for _, l := range t.Links() {
		n.Links = append(n.Links, link{Name: l.Name, From: l.From, To: l.To, Reverse: l.Reverse, Barred: slices.Collect(l.Barred.All()), Wraps: wraps[l.ID]})
	}
	for _, algorithm := range grpcapi.Algorithms().GetAlgorithms() {
		n.Algorithms = append(n.Algorithms, algorithm.GetName())
	}
	return n
}

func (p *page) network(*http.Request) ([]byte, error) {
	drawn, err := p.drawing.of(p.db.Snapshot().Topology())
	return drawn.json, err
}
