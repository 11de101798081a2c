package server

import (
	"context"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"

	logtest "github.com/sirupsen/logrus/hooks/test"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

const anyPort = "127.0.0.1:0"

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func config(network *topology.Topology) Config {
	log, _ := logtest.NewNullLogger()
	return Config{Topology: network, Listen: Addresses{anyPort, anyPort, anyPort}, Log: log}
}

// busyCoronet has so many channels in use that some requests are blocked.
func busyCoronet(random *rand.Rand) *topology.Topology {
	spec := must(testbeds.Load("coronet")).Spec()
	for i := range spec.Links {
		var occupied []int
		for channel := range spec.Grid.Channels() {
			if random.Float64() < 0.6 {
				occupied = append(occupied, channel)
			}
		}
		spec.Links[i].Occupied, spec.Links[i].OccupiedReverse = wavelength.Of(occupied...), wavelength.Of(occupied...)
	}
	return must(topology.New(spec))
}

func pathOverGRPC(network *topology.Topology, out *rwav1.ComputeResponse) (path rwa.Path) {
	for _, hop := range out.GetPath().GetHops() {
		link := network.Link(must(network.FindLink(hop.GetLink())))
		if network.Node(link.From).Name != hop.GetFromNode() {
			link = network.Link(link.Reverse)
		}
		path = append(path, rwa.Hop{Link: link.ID, Channel: int(hop.GetChannel().GetIndex()), ReverseChannel: rwa.NoChannel})
	}
	return path
}

func pathOverPCEP(network *topology.Topology, reply pcep.Group) (path rwa.Path) {
	ero := pcep.Find[*pcep.ERO](reply.Objects)
	if ero == nil {
		return nil
	}
	for i := 0; i+1 < len(ero.Subobjects); i += 2 {
		node, _ := network.NodeByRouterID(ero.Subobjects[i].Addr)
		link, _ := network.LinkByInterface(node, ero.Subobjects[i].ID)
		channel, _ := network.Grid().Channel(wavelength.Label(ero.Subobjects[i+1].Label))
		path = append(path, rwa.Hop{Link: link, Channel: channel, ReverseChannel: rwa.NoChannel})
	}
	return path
}

func TestGRPCAndPCEPAgreeOnCoronet(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	network := busyCoronet(random)
	s := must(Listen(config(network)))
	served := make(chan error, 1)
	go func() { served <- s.Serve(t.Context()) }()
	t.Cleanup(func() { <-served })

	conn := must(grpc.NewClient(s.Addresses().GRPC, grpc.WithTransportCredentials(insecure.NewCredentials())))
	defer conn.Close()
	controller, pcc := rwav1.NewRWAServiceClient(conn), must(pcep.Dial(t.Context(), s.Addresses().PCEP))
	defer pcc.Close()

	const requests = 300
	state, found := rwa.NewState(network), 0
	for range requests {
		ends := random.Perm(len(network.Nodes()))
		from, to := network.Nodes()[ends[0]], network.Nodes()[ends[1]]
		out := must(controller.Compute(t.Context(), &rwav1.ComputeRequest{Demand: &rwav1.Demand{Source: from.Name, Destination: to.Name}}))
		reply := must(pcc.Request(t.Context(), pcep.RP{}, &pcep.EndPoints{Source: from.RouterID, Destination: to.RouterID}))
		path := pathOverGRPC(network, out)
		if other := pathOverPCEP(network, reply); !slices.Equal(path, other) {
			t.Fatalf("%s to %s: gRPC gives %v, PCEP %v", from.Name, to.Name, path, other)
		}
		if path == nil {
			continue
		}
		found++
		result := rwa.Result{Found: true, Lightable: true, Path: path, Cost: out.GetPath().GetCost()}
		if err := rwa.Check(state, &rwa.Request{From: from.ID, To: to.ID}, &result); err != nil {
			t.Errorf("%s to %s: %v", from.Name, to.Name, err)
		}
	}
	if found == 0 || found == requests {
		t.Errorf("%d of %d were found; the test needs both kinds", found, requests)
	}
}

func TestStopsWithASessionOpen(t *testing.T) {
	s := must(Listen(config(must(testbeds.Load("nsfnet")))))
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	served := make(chan error, 1)
	go func() { served <- s.Serve(ctx) }()

	health := must(http.Get("http://" + s.Addresses().HTTP + "/healthz"))
	health.Body.Close()
	if health.StatusCode != http.StatusOK {
		t.Errorf("/healthz: %s", health.Status)
	}
	defer must(pcep.Dial(ctx, s.Addresses().PCEP)).Close()
	stop()
	if err := <-served; err != nil {
		t.Errorf("Serve: %v", err)
	}
}

func TestOneFailedListenerStopsTheOthers(t *testing.T) {
	s := must(Listen(config(must(testbeds.Load("nsfnet")))))
	s.http.Close()
	if err := s.Serve(t.Context()); err == nil || !strings.HasPrefix(err.Error(), "http: ") {
		t.Errorf("Serve: %v", err)
	}
}

func TestListenNamesEachBadAddress(t *testing.T) {
	taken := must(net.Listen("tcp", anyPort))
	defer taken.Close()
	c := config(must(testbeds.Load("nsfnet")))
	c.Listen.PCEP, c.Listen.HTTP = taken.Addr().String(), ""
	_, err := Listen(c)
	if err == nil || !strings.Contains(err.Error(), "pcep: listen tcp "+c.Listen.PCEP) || !strings.Contains(err.Error(), `http: address ""`) {
		t.Errorf("Listen: %v", err)
	}
}
