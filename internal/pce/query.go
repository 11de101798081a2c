package pce

import (
	"net/netip"

	"github.com/rwad/rwad/internal/pce/ero"
	"github.com/rwad/rwad/pcep"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/topology"
)

// A query is a PCEP request in rwa's terms, with what its reply must say. Its
// read methods return the error that refuses what they read, or zero.
type query struct {
	session    *session
	topology   *topology.Topology
	directory  *directory
	rp         *pcep.RP
	membership *membership // nil for a lone request
	request    rwa.Request
	ipv6       bool // the ends were given as IPv6 addresses

	objective objectiveChoice
	metrics   metricChoice
	optical   opticalChoice

	openInterfaces int          // loose ones in the IRO, which the route may cross either way
	incoming       ero.Incoming // which way they were read

	seen           objectKinds
	needsOptimizer bool // only the set optimizer can answer it
	failed         bool // the XRO says that the old path has failed
	hasRate        bool // some bandwidth, old or new, is not zero
	oldRoute       *pcep.RRO
	oldPath        rwa.Path          // what that, or an ERO that is an earlier answer, stands for
	sites          []topology.NodeID // where the ERO or IRO asks for a regenerator
	lspID          uint32            // from the LSP object, with lspName
	lspName        string
	excluded       int              // resources, in the XRO and every EXRS
	prefixes       int              // exclusions and link ranges that needed a pass over the network
	noPath         pcep.NoPathFlags // what is known to stand in the way, without a search
	impossible     bool             // no route can meet the request, as is plain without a search
	ignored        []pcep.Object    // optional objects that go back with the I flag
	unmet          []pcep.Object    // constraints that no path can meet, each by itself
}

// objectKinds has a bit for each kind of object that a request may hold only once.
type objectKinds uint8

const (
	kindOF objectKinds = 1 << iota
	kindLSPA
	kindERO
	kindIRO
	kindXRO
	kindRRO
	kindWA
)

// first reports whether this is the first object of its kind.
func (q *query) first(kind objectKinds) bool {
	before := q.seen
	q.seen |= kind
	return before&kind == 0
}

// read fills q from a request.
func (q *query) read(s *session, t *topology.Topology, d *directory, g pcep.Group, in *membership) pcep.ErrorCode {
	return q.readAs(s, t, d, g, in, 0)
}

// readAs is read with a choice of directions for the IRO's loose interfaces.
func (q *query) readAs(s *session, t *topology.Topology, d *directory, g pcep.Group, in *membership, incoming ero.Incoming) pcep.ErrorCode {
	*q = query{}
	q.session, q.topology, q.directory, q.rp, q.membership, q.incoming = s, t, d, g.RP, in, incoming
	if code := q.readRP(); code != 0 {
		return code
	}
	if fault := pcep.Fault(g.Objects); fault != nil {
		return fault.Code
	}
	if code := q.readEnds(g.Objects); code != 0 {
		return code
	}
	for _, o := range g.Objects {
		if isEndPoints(o) {
			continue // only the first counts (RFC 5440 §7.6), and it has been read
		}
		if isGMPLS(o) {
			if code := q.requireGMPLS(); code != 0 {
				return code
			}
		}
		possible := !q.impossible
		if code := q.readOrIgnore(o); code != 0 {
			return code
		}
		if _, route := o.(*pcep.ERO); possible && q.impossible && !route {
			q.unmet = append(q.unmet, o)
		}
	}
	if q.request.Mode == rwa.ModeAssign && q.seen&kindERO == 0 {
		return pcep.CodeMissingERO
	}
	if in != nil {
		if code := q.readShared(); code != 0 {
			return code
		}
	}
	if code := q.readOldRoute(); code != 0 {
		return code
	}
	q.settleWidth()
	q.settleMode()
	if code := q.settleRegenerators(); code != 0 {
		return code
	}
	return q.applyPolicy(g)
}

// readRP reads the RP's flags and TLVs.
func (q *query) readRP() pcep.ErrorCode {
	flags, points, d := q.rp.Flags, &q.session.points, q.session.dialect
	switch {
	case !q.rp.Process:
		return pcep.CodeWrongPFlag
	case flags&d.unsupported != 0:
		return pcep.CodeUnsupportedParameter
	}
	switch flags & (points.RPRoute | points.RPAssign) {
	case points.RPRoute:
		if flags&pcep.RPGranularity == pcep.RPGranularityLabel {
			return pcep.CodeRWAEncoding // no wavelengths, and yet labels
		}
		q.request.Mode = rwa.ModeRoute
	case points.RPAssign:
		q.request.Mode = rwa.ModeAssign
	}
	if flags&(d.reportOrder|d.makeFirst|points.RPComputed) != 0 {
		if code := q.readGCOFlags(); code != 0 {
			return code
		}
	}
	if flags&pcep.RPBidirectional != 0 {
		q.request.Bidirectional = rwa.AnyChannels
	}
	for _, t := range q.rp.TLVs {
		if code := q.readTLV(t); code != 0 {
			return code
		}
	}
	return 0
}

// readGCOFlags reads the D, M and A bits (RFC 5557 §5.3, GCO draft §5.4 and §5.7).
func (q *query) readGCOFlags() pcep.ErrorCode {
	flags, d := q.rp.Flags, q.session.dialect
	switch {
	case !q.session.settings.GlobalOptimization:
		return d.gcoPolicy
	case flags&d.makeFirst != 0 && flags&pcep.RPReoptimize == 0,
		flags&d.makeFirst&pcep.RPDraftMakeBeforeBreak != 0 && flags&d.reportOrder == 0,
		q.computed() && flags&pcep.RPReoptimize != 0:
		return pcep.CodeUnsupportedParameter
	case q.computed():
		q.request.Mode, q.optical.bare = rwa.ModeAssign, q.request.Mode == rwa.ModeRoute
	}
	q.needsOptimizer = true
	return 0
}

// computed reports whether the request's ERO is an earlier answer, which only has to be counted.
func (q *query) computed() bool { return q.rp.Flags&q.session.points.RPComputed != 0 }

func (q *query) readTLV(t pcep.TLV) pcep.ErrorCode {
	switch t := t.(type) {
	case *pcep.LightpathParams:
		want := rwa.SameChannel
		if t.Different {
			want = rwa.DifferentChannels
		}
		switch q.request.Bidirectional {
		case rwa.OneWay, want:
		case rwa.AnyChannels:
			q.request.Bidirectional = want
		default:
			return pcep.CodeRWAEncoding // two TLVs that disagree
		}
	case *pcep.RWAObjective:
		return q.readRWAObjective(t)
	case *pcep.PathSetupType:
		if t.Type != 0 {
			return pcep.CodeUnsupportedSetup
		}
	case *pcep.BackupChannel:
		if q.membership == nil || t.Mode != pcep.BackupSame && t.Mode != pcep.BackupDifferent {
			return pcep.CodeUnsupportedParameter
		}
	}
	return 0
}

func isEndPoints(o pcep.Object) bool {
	switch o := o.(type) {
	case *pcep.EndPoints, *pcep.GeneralizedEndPoints:
		return true
	case *pcep.RawObject:
		return o.Class == pcep.ClassEndPoints
	}
	return false
}

// readEnds finds the source and the destination. A clear P flag on END-POINTS
// is tolerated, since clients in the field send one.
func (q *query) readEnds(objects []pcep.Object) pcep.ErrorCode {
	for _, o := range objects {
		if ends, ok := o.(*pcep.EndPoints); ok {
			q.setEnds(ends.Source, ends.Destination)
			return 0
		}
		if ends, ok := o.(*pcep.GeneralizedEndPoints); ok {
			return q.readGeneralizedEnds(ends)
		}
		if isEndPoints(o) {
			return q.session.refusalOf(o)
		}
	}
	if route := pcep.Find[*pcep.ERO](objects); route != nil && q.request.Mode == rwa.ModeAssign {
		return q.readEndsOfRoute(route)
	}
	return pcep.CodeMissingEndPoints
}

func (q *query) setEnds(source, destination netip.Addr) {
	var known bool
	q.request.From, known = q.directory.nodeAt(q.topology, source)
	if !known {
		q.noPath |= pcep.NoPathUnknownSource
	}
	q.request.To, known = q.directory.nodeAt(q.topology, destination)
	if !known {
		q.noPath |= pcep.NoPathUnknownDestination
	}
	q.ipv6, q.impossible = destination.Is6(), q.noPath != 0 || q.request.From == q.request.To
}

// binding reports whether an object must be honoured or refused. An MSO always
// must: if it were passed over, the parts would get each other's channels.
func binding(o pcep.Object) bool {
	_, mso := o.(*pcep.MSO)
	return mso || o.ObjectHeader().Process
}

// readOrIgnore reads an object. One that is optional and cannot be honoured in
// full leaves no trace on the request (RFC 5440 §7.2).
func (q *query) readOrIgnore(o pcep.Object) pcep.ErrorCode {
	if _, route := o.(*pcep.ERO); binding(o) || route && q.request.Mode == rwa.ModeAssign {
		return q.readObject(o)
	}
	before := *q
	if q.readObject(o) != 0 {
		*q = before
		q.ignore(o)
	}
	return 0
}

func (q *query) readObject(o pcep.Object) pcep.ErrorCode {
	switch o := o.(type) {
	case *pcep.OF:
		return q.readOF(o)
	case *pcep.Metric:
		return q.readMetric(o)
	case *pcep.Bandwidth:
		return q.readBandwidth(o)
	case *pcep.GeneralizedBandwidth:
		return q.readGeneralizedBandwidth(o)
	case *pcep.WA:
		return q.readWA(o)
	case *pcep.LSPA:
		return q.readLSPA(o)
	case *pcep.ERO:
		return q.readERO(o)
	case *pcep.IRO:
		return q.readIRO(o)
	case *pcep.XRO:
		return q.readXRO(o)
	case *pcep.RRO:
		return q.readRRO(o)
	case *pcep.LSP:
		return q.readLSP(o)
	}
	return q.session.refusalOf(o)
}

// refusalOf returns the error for an object that the PCE cannot use.
func (s *session) refusalOf(o pcep.Object) pcep.ErrorCode {
	switch o := o.(type) {
	case *pcep.RawObject:
		return o.Err.Code
	case *pcep.GC, *pcep.GOF, *pcep.MSO:
		return s.dialect.unsupportedGCO
	}
	return pcep.CodeUnsupportedClass
}

// ignore has the reply return a constraint with the I flag. Other objects, such
// as a route, stay out of it, as they might be taken for part of the answer.
func (q *query) ignore(o pcep.Object) {
	switch o := o.(type) {
	case *pcep.LSPA:
		plain := *o
		plain.TLVs = nil // a PROTECTION-ATTRIBUTE in a reply says that it was used (RFC 8779 §2.8)
		q.ignored = append(q.ignored, &plain)
		return
	case *pcep.Metric, *pcep.Bandwidth, *pcep.GeneralizedBandwidth, *pcep.IRO, *pcep.XRO,
		*pcep.LoadBalancing, *pcep.WA, *pcep.GC, *pcep.GOF, *pcep.Vendor:
	case *pcep.RawObject:
		if o.Err.Code != pcep.CodeUnknownClass {
			return
		}
	default:
		return
	}
	q.ignored = append(q.ignored, o)
}
