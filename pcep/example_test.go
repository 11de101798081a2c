package pcep_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/netip"

	"github.com/rwad/rwad/pcep"
)

// answer is a PCE that offers every request a direct link on one wavelength.
func answer(s *pcep.Session, m *pcep.Message) {
	if m.Type != pcep.MessageRequest {
		return
	}
	for request := range m.Requests() {
		var reply *pcep.Message
		ends := pcep.Find[*pcep.EndPoints](request.Objects)
		switch fault := pcep.Fault(request.Objects); {
		case fault != nil:
			reply = pcep.NewError(fault.Code, request.RP)
		case request.RP == nil:
			reply = pcep.NewError(pcep.CodeMissingRP)
		case ends == nil:
			reply = pcep.NewError(pcep.CodeMissingEndPoints, request.RP)
		default:
			route := &pcep.ERO{Subobjects: []pcep.Subobject{
				pcep.UnnumberedHop(ends.Source, 7), pcep.LabelHop(0x24000005, false), pcep.AddrHop(ends.Destination),
			}}
			reply = &pcep.Message{Type: pcep.MessageReply, Objects: []pcep.Object{request.RP, route}}
		}
		if err := s.Reply(reply); err != nil {
			log.Print(err)
		}
	}
}

func Example() {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	server := &pcep.Server{Accept: func(netip.AddrPort) (pcep.Config, pcep.Handler, error) {
		return pcep.Config{}, pcep.HandlerFunc(answer), nil
	}}
	go func() {
		if err := server.Serve(ctx, listener); err != nil {
			log.Print(err)
		}
	}()

	client, err := pcep.Dial(ctx, listener.Addr().String())
	if err != nil {
		log.Fatal(err)
	}
	defer client.Close()
	response, err := client.Request(ctx, pcep.RP{}, &pcep.EndPoints{
		Header: pcep.Header{Process: true},
		Source: netip.MustParseAddr("192.0.2.1"), Destination: netip.MustParseAddr("192.0.2.2"),
	})
	if err != nil {
		log.Fatal(err)
	}
	route := pcep.Find[*pcep.ERO](response.Objects).Subobjects
	fmt.Println("leave", route[0].Addr, "by interface", route[0].ID, "on", route[1].Label)
	// Output: leave 192.0.2.1 by interface 7 on 0x24000005 (n=5, 193.35 THz)
}

func ExampleParse() {
	m, err := pcep.Parse([]byte{0x20, 7, 0, 12, 15, 0x10, 0, 8, 0, 0, 0, 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(m)
	// Output:
	// Close
	//   CLOSE reason=2 (DeadTimer expired)
}
