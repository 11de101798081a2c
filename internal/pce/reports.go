package pce

import "github.com/rwad/rwad/pcep"

// reportState is a session's share of passive stateful PCEP (RFC 8231). It belongs to the reader.
type reportState struct{}

func (s *session) startReports() {}

func (s *session) report(*pcep.Message) { s.link.UnknownMessage() }

func (s *session) flushReports() {}

func (s *session) stopReports() {}
