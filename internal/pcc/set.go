package pcc

import (
	"errors"

	"github.com/rwad/rwad/pcep"
)

// MaxSet keeps an SVEC and its constraints within one message.
const MaxSet = 16_000

var (
	diversities = map[string]pcep.SVECFlags{"link": pcep.SVECLinkDiverse, "node": pcep.SVECNodeDiverse, "srlg": pcep.SVECSRLGDiverse}
	backups     = map[string]uint8{"any": 0, "same": pcep.BackupSame, "different": pcep.BackupDifferent}
	setMetrics  = map[string]pcep.MetricType{
		"link-wavelengths": pcep.MetricTotalBandwidth, "load": pcep.MetricBusiestLink, "igp": pcep.MetricTotalIGP, "te": pcep.MetricTotalTE,
	}
)

// A Set holds the flags that make up a synchronized set.
type Set struct {
	Each           Request
	Diverse, Total []string
	Backup         string
	GC             pcep.GC
	Order          bool
}

// Messages returns as few PCReqs as hold the set. args has the FROM and TO of each
// lightpath in turn.
func (s *Set) Messages(args []string, draft bool, points *pcep.CodePoints) ([]*pcep.Message, error) {
	head, headErr := s.head(len(args)/2, draft)
	backup, err := Choice("backup-channel", s.Backup, backups)
	if err := errors.Join(headErr, err); err != nil {
		return nil, err
	}
	switch {
	case backup != 0 && len(args) != 4:
		return nil, errors.New("--backup-channel needs exactly two lightpaths")
	case len(s.Each.Routes.Old) > 0 && len(args) != 2:
		return nil, errors.New(`--reoptimize describes one lightpath; "rwad pcc send" can send a set of them`)
	}
	each := s.Each
	each.Objective, each.Desired = "", false
	packed := packer{points: points}
	if err := packed.add(&pcep.Message{Objects: head}); err != nil {
		return nil, err
	}
	for i := range len(args) / 2 {
		m, err := each.Message(args[2*i], args[2*i+1], draft, points)
		if err != nil {
			return nil, err
		}
		rp := pcep.Find[*pcep.RP](m.Objects)
		rp.ID = uint32(i + 1)
		if backup != 0 && i == 1 {
			rp.TLVs = append(rp.TLVs, &pcep.BackupChannel{Mode: backup, OtherID: 1})
		}
		if s.Order && draft {
			rp.Flags |= pcep.RPDraftReportOrder
		} else if s.Order {
			rp.Flags |= pcep.RPReportOrder
		}
		if err := packed.add(m); err != nil {
			return nil, err
		}
	}
	return packed.messages, nil
}

// head returns the SVEC and what follows it.
func (s *Set) head(size int, draft bool) ([]pcep.Object, error) {
	svec := &pcep.SVEC{Header: required}
	for id := range uint32(size) {
		svec.IDs = append(svec.IDs, id+1)
	}
	of, err := s.Each.of()
	objects := append([]pcep.Object{svec}, of...)
	for _, name := range s.Diverse {
		flag, bad := Choice("diverse", name, diversities)
		svec.Flags, err = svec.Flags|flag, errors.Join(err, bad)
	}
	for _, name := range s.Total {
		typ, bad := Choice("total", name, setMetrics)
		objects, err = append(objects, &pcep.Metric{Header: required, Type: typ, Computed: true}), errors.Join(err, bad)
	}
	gc := s.GC
	if gc.MaxHops|gc.MaxUtilization|gc.MinUtilization|gc.Overbooking != 0 {
		gc.Header, gc.Draft = required, draft
		objects = append(objects, &gc)
	}
	return objects, err
}

// A packer puts groups of objects into PCReqs, and starts another when one is full.
type packer struct {
	points   *pcep.CodePoints
	messages []*pcep.Message
	room     int // bytes left in the last message
}

// add keeps the objects of m together.
func (p *packer) add(m *pcep.Message) error {
	wire, err := m.Append(nil, p.points)
	if err != nil {
		return err
	}
	if len(wire) > p.room {
		p.messages = append(p.messages, &pcep.Message{Type: pcep.MessageRequest})
		p.room = pcep.MaxMessageSize
	}
	last := p.messages[len(p.messages)-1]
	last.Objects = append(last.Objects, m.Objects...)
	p.room -= len(wire)
	return nil
}
