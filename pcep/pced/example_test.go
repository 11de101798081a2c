package pced_test

import (
	"fmt"
	"log"
	"net/netip"

	"github.com/rwad/rwad/pcep/pced"
)

func Example() {
	codec := pced.Codec{IGP: pced.ISIS}
	wire, err := codec.Append(nil, &pced.Advertisement{
		IPv4:         netip.MustParseAddr("192.0.2.1"),
		Scope:        pced.Scope{IntraArea: pced.Role{Capable: true, Preference: 7}},
		Capabilities: []pced.Capability{pced.GMPLS, pced.TLS},
	})
	if err != nil {
		log.Fatal(err)
	}
	heard, err := codec.Decode(wire)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%x\n%v %v\n", wire, heard.IPv4, heard.Capabilities)
	// Output:
	// 0512010501c0000201020380e000050480002000
	// 192.0.2.1 [gmpls tls]
}
