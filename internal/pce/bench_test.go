package pce

import (
	"bufio"
	"context"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"net"
	"testing"

	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/topology"
)

// BenchmarkLoopback keeps 64 requests between random pairs of NSFNET in flight
// on one connection. The bare responder decodes and computes nothing.
func BenchmarkLoopback(b *testing.B) {
	empty, half := loaded("nsfnet", 0), loaded("nsfnet", 0.5)
	b.Run("bare", func(b *testing.B) { load(b, empty, serve(b, respondBarely)) })
	b.Run("empty", func(b *testing.B) { load(b, empty, serve(b, newServer(empty).Serve)) })
	b.Run("half-full", func(b *testing.B) { load(b, half, serve(b, newServer(half).Serve)) })
}

// A framer reads and writes messages as bytes.
type framer struct {
	*bufio.ReadWriter
	buf [pcep.MaxMessageSize]byte
}

func greet(conn net.Conn) *framer {
	check(conn.Write(opening))
	return &framer{ReadWriter: bufio.NewReadWriter(bufio.NewReaderSize(conn, 1<<16), bufio.NewWriterSize(conn, 1<<16))}
}

// next returns the next message, or nil at the end. It flushes before it waits.
func (f *framer) next() []byte {
	if f.Reader.Buffered() == 0 && f.Flush() != nil {
		return nil
	}
	if _, err := io.ReadFull(f, f.buf[:4]); err != nil {
		return nil
	}
	m := f.buf[:binary.BigEndian.Uint16(f.buf[2:])]
	if _, err := io.ReadFull(f, m[4:]); err != nil {
		return nil
	}
	return m
}

func respondBarely(_ context.Context, l net.Listener) error {
	defer l.Close()
	conn := check(l.Accept())
	defer conn.Close()
	route := eroOf(port('A', 1), label(0), port('B', 2), label(0), node('C'))
	reply := check((&pcep.Message{Type: pcep.MessageReply, Objects: []pcep.Object{rp(1, 0), route}}).Append(nil, nil))
	f := greet(conn)
	for m := f.next(); m != nil; m = f.next() {
		if pcep.MessageType(m[1]) == pcep.MessageRequest {
			copy(reply[12:16], m[12:])
			_, _ = f.Write(reply) // next reports a failure
		}
	}
	return nil
}

func load(b *testing.B, network *topology.Topology, address string) {
	var requests [][]byte
	for _, from := range network.Nodes() {
		for _, to := range network.Nodes() {
			if from.ID != to.ID {
				ends := &pcep.EndPoints{Header: must, Source: from.RouterID, Destination: to.RouterID}
				requests = append(requests, check(pcreq(rp(1, 0), ends).Append(nil, nil)))
			}
		}
	}
	conn := check(net.Dial("tcp", address))
	defer conn.Close()
	f, random, id := greet(conn), rand.New(rand.NewPCG(5, 6)), uint32(0)
	f.next()
	f.next()
	send := func() {
		request := requests[random.IntN(len(requests))]
		id++
		binary.BigEndian.PutUint32(request[12:], id)
		check(f.Write(request))
	}
	for range 64 {
		send()
	}
	b.ReportAllocs()
	for b.Loop() {
		switch m := f.next(); {
		case m == nil || pcep.MessageType(m[1]) != pcep.MessageReply && pcep.MessageType(m[1]) != pcep.MessageKeepalive:
			b.Fatalf("unexpected message %x", m)
		case pcep.MessageType(m[1]) == pcep.MessageReply:
			send()
		}
	}
	b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "requests/s")
}
