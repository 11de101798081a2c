package rwav1_test

import (
	"context"
	"fmt"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

func Example() {
	address, stop := serveNSFNET() // stands for "rwad serve --topology nsfnet"
	defer stop()

	conn, err := grpc.NewClient(address, grpc.WithTransportCredentials(insecure.NewCredentials()))
	if err != nil {
		panic(err)
	}
	defer conn.Close()

	answer, err := rwav1.NewRWAServiceClient(conn).Compute(context.Background(), &rwav1.ComputeRequest{
		Demand: &rwav1.Demand{Source: "Seattle", Destination: "Princeton"},
	})
	if err != nil {
		panic(err)
	}
	if blocked := answer.GetBlocked(); blocked != nil {
		fmt.Println("blocked:", blocked.GetReason())
	}
	for _, hop := range answer.GetPath().GetHops() {
		fmt.Println(hop.GetFromNode(), "to", hop.GetToNode(), "at", hop.GetChannel().GetThz(), "THz")
	}
	// Output:
	// Seattle to Urbana-Champaign at 191.35 THz
	// Urbana-Champaign to Pittsburgh at 191.35 THz
	// Pittsburgh to Princeton at 191.35 THz
}
