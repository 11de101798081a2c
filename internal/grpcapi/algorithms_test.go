package grpcapi

import (
	"testing"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/rwa"
)

func TestCapacityLossFollowsReservations(t *testing.T) {
	db := open(t, "nsfnet")
	client := rwav1.NewRWAServiceClient(serve(t, db))
	network, unlikeDefault := db.Snapshot().Topology(), 0
	nodes := network.Nodes()
	for i := range 150 {
		from, to := nodes[i%len(nodes)], nodes[(i+1+i*5%13)%len(nodes)]
		want, err := rwa.Compute(t.Context(), db.Snapshot(), rwa.Request{From: from.ID, To: to.ID, Search: rwa.LeastHarm, K: 3, Policy: rwa.CapacityLoss})
		if err != nil {
			t.Fatal(err)
		}
		if plain, _ := rwa.Compute(t.Context(), db.Snapshot(), rwa.Request{From: from.ID, To: to.ID}); plain.Path[0] != want.Path[0] {
			unlikeDefault++
		}
		demand := &rwav1.Demand{Source: from.Name, Destination: to.Name, Algorithm: "capacity-loss", K: 3}
		out, err := client.AddLightpath(t.Context(), &rwav1.AddLightpathRequest{What: &rwav1.AddLightpathRequest_Demand{Demand: demand}})
		hops := out.GetLightpath().GetPath().GetHops()
		if err != nil || len(hops) != len(want.Path) {
			t.Fatalf("request %d: %v, %v; want %v", i, out, err, want.Path)
		}
		for _, hop := range want.Path {
			if !db.Snapshot().Occupied(hop.Link).Has(hop.Channel) {
				t.Fatalf("request %d: %v, want %v", i, out, want.Path)
			}
		}
	}
	if unlikeDefault == 0 {
		t.Error("the default algorithm gives the same answers")
	}
}
