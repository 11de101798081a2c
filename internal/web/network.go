package web

import (
	"crypto/sha256"
	"encoding/binary"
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
	THz        []float64 `json:"thz"` // of each channel
	Nodes      []node    `json:"nodes"`
	Links      []link    `json:"links"`
	Algorithms []string  `json:"algorithms"`
}

type node struct {
	Name string  `json:"name"`
	X    float32 `json:"x"`
	Y    float32 `json:"y"`
}

type link struct {
	Name    string          `json:"name"`
	From    topology.NodeID `json:"from"`
	To      topology.NodeID `json:"to"`
	Reverse topology.LinkID `json:"reverse"`
	Barred  []int           `json:"barred,omitempty"`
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
	n := network{Name: t.Name(), Nodes: []node{}, Links: []link{}}
	for channel := range t.Grid().Channels() {
		n.THz = append(n.THz, t.Grid().THz(channel))
	}
	for i, point := range draw.Layout(t) {
		n.Nodes = append(n.Nodes, node{Name: t.Nodes()[i].Name, X: float32(point.X), Y: float32(point.Y)})
	}
	for _, l := range t.Links() {
		n.Links = append(n.Links, link{Name: l.Name, From: l.From, To: l.To, Reverse: l.Reverse, Barred: slices.Collect(l.Barred.All())})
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

// A spectrum is what is lit and what is down, at one moment.
type spectrum struct {
	Network string `json:"network"`
	// Occupied has a bit for each channel, lowest first, and starts a new byte for each link.
	Occupied  []byte            `json:"occupied"`
	DownLinks []topology.LinkID `json:"downLinks,omitempty"`
	DownNodes []topology.NodeID `json:"downNodes,omitempty"`
}

func (p *page) spectrum(*http.Request) ([]byte, error) {
	state := p.db.Snapshot()
	t := state.Topology()
	drawn, err := p.drawing.of(t)
	if err != nil {
		return nil, err
	}
	stride := (t.Grid().Channels() + 7) / 8
	out := spectrum{Network: drawn.id, Occupied: make([]byte, stride*len(t.Links()))}
	var row []byte
	for i, l := range t.Links() {
		row = row[:0]
		for _, word := range state.Occupied(l.ID).Words() {
			row = binary.LittleEndian.AppendUint64(row, word)
		}
		copy(out.Occupied[i*stride:][:stride], row)
		if !state.LinkUp(l.ID) || !state.NodeUp(l.From) || !state.NodeUp(l.To) {
			out.DownLinks = append(out.DownLinks, l.ID)
		}
	}
	for _, n := range t.Nodes() {
		if !state.NodeUp(n.ID) {
			out.DownNodes = append(out.DownNodes, n.ID)
		}
	}
	return json.Marshal(out)
}
