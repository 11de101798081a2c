package store_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/store"
)

// A commit looks up only some of its keys. Had it missed one that is stored, Load would find the checksum wrong.
func TestBoltRunsOfKeys(t *testing.T) {
	s, err := store.OpenBolt(t.TempDir())
	must(t, err)
	defer s.Close()
	random, want, revision := rand.New(rand.NewPCG(1, 2)), contents{}, store.Revision(0)
	for range 60 {
		var changes []store.Change
		for range 1 + random.IntN(3) {
			first, step, deletes := random.IntN(1000), 1+random.IntN(3), random.IntN(3) == 0
			for i := range 1 + random.IntN(150) {
				c := put(fmt.Sprintf("k%05d", first+i*step), strings.Repeat("v", random.IntN(600)))
				if deletes {
					c.Value = nil
				}
				changes = append(changes, c)
			}
		}
		revision = commit(t, s, revision, changes...)
		wantContents(t, s, revision, want.apply(changes...))
	}
}
