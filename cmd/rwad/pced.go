package main

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rwad/rwad/internal/pcc"
	"github.com/rwad/rwad/internal/server"
	"github.com/rwad/rwad/pcep/pced"
)

// pcedForm holds the flags that choose a codec.
type pcedForm struct {
	igp        string
	ofList     bool
	ofListType uint16
}

func (p *pcedForm) addFlags(cmd *cobra.Command, igp string) {
	f := cmd.Flags()
	f.StringVar(&p.igp, "igp", igp, "the routing protocol: ospf or isis")
	f.BoolVar(&p.ofList, "of-list", false, "use the OF-List sub-TLV of draft-leroux-pce-of-00")
	f.Uint16Var(&p.ofListType, "of-list-type", pced.DraftOFListType, "its `TYPE`; RFC 9353 reads 7 as a key chain name")
}

func (p *pcedForm) codec(cmd *cobra.Command, wire []byte) (c pced.Codec, err error) {
	switch {
	case cmd.Flags().Changed("of-list-type") && !p.ofList:
		return c, errors.New("--of-list-type needs --of-list")
	case p.ofListType < pced.DraftOFListType:
		return c, fmt.Errorf("--of-list-type: %d is below %d", p.ofListType, pced.DraftOFListType)
	case p.ofList:
		c.OFListType = p.ofListType
	}
	if p.igp != "" || wire == nil {
		c.IGP, err = pcc.Choice("igp", strings.ToLower(p.igp), map[string]pced.IGP{"ospf": pced.OSPF, "isis": pced.ISIS, "is-is": pced.ISIS})
		return c, err
	}
	var ok bool
	c.IGP, ok = pced.Detect(wire)
	if !ok {
		err = errors.New("byte 0: a PCED TLV starts with 0006 in OSPF, or 05 in IS-IS")
	}
	return c, err
}

func newPCEDCommand() *cobra.Command {
	var form pcedForm
	cmd := &cobra.Command{
		Use:   "pced --address IP",
		Short: "Print the TLV with which a router announces rwad in OSPF or IS-IS",
		Long: `Print the PCED TLV with which a router announces rwad in OSPF (RFC 5088) or
IS-IS (RFC 5089), in hex and decoded. rwad does not flood it.`,
		Example: `  rwad pced --address 192.0.2.1
  rwad pced --address 192.0.2.1,2001:db8::1 --igp isis --of-list --json`,
		Args: wantArgs(),
	}
	form.addFlags(cmd, "ospf")
	addresses := cmd.Flags().StringSlice("address", nil, "the `IP` at which nodes reach rwad; one of each family at most")
	preference := cmd.Flags().Uint8("preference", 0, "against other PCEs, from 0 to 7, the highest")
	config := cmd.Flags().String("config", "", "follow the default policy in this `FILE`, as given to rwad serve")
	tls := cmd.Flags().Bool("pceps", false, "announce PCEPS, whatever --config says")
	asJSON := addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		codec, err := form.codec(cmd, nil)
		if err != nil {
			return err
		}
		// Neither setting bears on the result, and a file may leave both to the flags of serve.
		file, err := server.Load(*config, server.Flags{Topology: "nsfnet", AllowAnyone: new(true)})
		if err != nil {
			return err
		}
		a := file.Config.PCEP.Policy.Advertise(*tls || file.Config.PCEP.OffersTLS())
		if form.ofList && a.Objectives == nil {
			return errors.New("--of-list: the default policy does not list its objective functions")
		}
		if err := pcedSetAddresses(&a, *addresses); err != nil {
			return err
		}
		a.Scope.IntraArea.Preference = *preference
		if !form.ofList {
			a.Objectives = nil
		}
		wire, err := codec.Append(nil, &a)
		if err != nil {
			return err
		}
		if codec.OFListType == pced.DraftOFListType {
			warn(cmd, "routers that follow RFC 9353 read sub-TLV 7 as a key chain name; see --of-list-type")
		}
		return printPCED(cmd, codec.IGP, wire, &a, *asJSON)
	}
	cmd.AddCommand(newPCEDDecodeCommand())
	return cmd
}

func pcedSetAddresses(a *pced.Advertisement, texts []string) error {
	if len(texts) == 0 {
		return errors.New("--address is required: the IP at which nodes reach rwad")
	}
	for _, text := range texts {
		addr, err := netip.ParseAddr(text)
		field := &a.IPv6
		addr = addr.Unmap()
		if addr.Is4() {
			field = &a.IPv4
		}
		switch {
		case err != nil || addr.IsUnspecified() || addr.IsMulticast():
			return fmt.Errorf("--address: %q is not the IP address of a host", text)
		case field.IsValid():
			return fmt.Errorf("--address: %v and %v are of one family", *field, addr)
		}
		*field = addr
	}
	return nil
}

func newPCEDDecodeCommand() *cobra.Command {
	var form pcedForm
	cmd := &cobra.Command{
		Use:     "decode [HEX..]",
		Short:   "Decode a PCED TLV from a hex dump",
		Long:    "Decode a PCED TLV. Its type tells OSPF from IS-IS, unless --igp does.\n\n" + dumpHelp,
		Example: "  rwad pced decode 0512010501c0000201020380e000050480002000",
	}
	form.addFlags(cmd, "")
	read, asJSON := addDumpFlag(cmd), addJSONFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		wire, err := read(args)
		if err != nil {
			return err
		}
		codec, err := form.codec(cmd, wire)
		if err != nil {
			return err
		}
		a, err := codec.Decode(wire)
		if err != nil {
			return err
		}
		if err := a.Validate(); err != nil {
			for line := range strings.SplitSeq(err.Error(), "\n") {
				warn(cmd, line)
			}
		}
		for _, s := range a.Unknown {
			if s.Type == pced.DraftOFListType {
				warn(cmd, "sub-TLV 7 is a key chain name (RFC 9353), or the draft's OF-List; see --of-list")
			}
		}
		return printPCED(cmd, codec.IGP, wire, a, *asJSON)
	}
	return cmd
}
