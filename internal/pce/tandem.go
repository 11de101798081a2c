package pce

// A tandem holds the sessions with the PCEs that assign channels to rwad's routes.
type tandem struct{}

func (t *tandem) close() {}

// waits reports whether the request needs I/O, which a session's reader must not wait for.
func (v *solver) waits() bool { return false }
