package web

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"

	"github.com/rwad/rwad/internal/access"
	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/ted"
	"github.com/rwad/rwad/rwa"
	"github.com/rwad/rwad/testbeds"
	"github.com/rwad/rwad/topology"
	"github.com/rwad/rwad/wavelength"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// ask makes a request as the page does, without a socket.
func ask(s *Server, method, route, body string) *httptest.ResponseRecorder {
	request, got := httptest.NewRequest(method, "/ui/data/"+route, strings.NewReader(body)), httptest.NewRecorder()
	request.Header.Set(pageHeader, "1")
	s.routes().ServeHTTP(got, request)
	return got
}

func fetch[T any](t *testing.T, s *Server, route string) (answer T) {
	t.Helper()
	must(t, json.Unmarshal(ask(s, "GET", route, "").Body.Bytes(), &answer))
	return answer
}

func TestDataNeedsTokenAndHeader(t *testing.T) {
	s := newServer(t, access.Policy{Tokens: []access.Token{access.NewToken("viewer", access.ReadOnly, "right")}})
	for route, method := range map[string]string{
		"summary": "GET", "network": "GET", "spectrum": "GET", "lightpaths": "GET", "lightpath": "GET", "try": "POST",
	} {
		if got := ask(s, method, route, "").Code; got != http.StatusUnauthorized {
			t.Errorf("%s without a token: got %d", route, got)
		}
		expect(t, s, method, "http://localhost/ui/data/"+route, "right", 403)
		expect(t, s, "OPTIONS", "http://localhost/ui/data/"+route, "", 405)
	}
	expect(t, s, "GET", "http://localhost/", "", 200)
	expect(t, s, "GET", "http://localhost/ui/main.js", "", 200)
	expect(t, s, "GET", "http://localhost/ui/missing.js", "", 404)
}

func TestRefusals(t *testing.T) {
	s := newServer(t, access.Policy{})
	refused := func(method, route, body string, code int, cause string) {
		t.Helper()
		got := ask(s, method, route, body)
		if got.Code != code || !strings.Contains(got.Body.String(), cause) || got.Header().Get("Content-Security-Policy") != contentPolicy {
			t.Errorf("%s: got %d %q %v, want %d and %q", route, got.Code, got.Body, got.Header(), code, cause)
		}
	}
	refused("POST", "try", `{"colour": 1}`, 400, "colour")
	refused("POST", "try", strings.Repeat(" ", maxTrialBytes+1), 413, "limit")
	refused("GET", "summary?sessions=-1", "", 400, "page number")
	refused("GET", "lightpaths?page=x", "", 400, "page_token")
	refused("GET", "lightpath?id=gone", "", 404, "gone")
	for range maxTrials {
		s.page.trials <- struct{}{}
	}
	refused("POST", "try", "{}", 429, "at once")
	s = newServer(t, access.Policy{Rate: 1, Burst: 1})
	for range 10 {
		if ask(s, "GET", "summary", "").Code == http.StatusTooManyRequests {
			return
		}
	}
	t.Error("ten requests in a row passed a limit of one a second")
}

func TestDataFollowsTheNetwork(t *testing.T) {
	s := newServer(t, access.Policy{})
	db, first := s.options.DB, fetch[summary](t, s, "summary")
	fetch[struct{}](t, s, "lightpaths")
	if again := fetch[summary](t, s, "summary"); again.Version != first.Version {
		t.Errorf("looking changed the version from %s to %s", first.Version, again.Version)
	}
	old := db.Snapshot().Topology()
	fibre := old.Link(3)
	element := ted.Element{Link: fibre.Name, From: old.Node(fibre.From).Name}
	_, err := db.MarkUsed(t.Context(), old, element, wavelength.Of(0, 10), true)
	must(t, err)
	_, err = db.SetDown(t.Context(), element, true)
	must(t, err)
	stride := (old.Grid().Channels() + 7) / 8
	want := make([]byte, stride*len(old.Links()))
	want[3*stride], want[3*stride+1] = 1, 4
	if got := fetch[spectrum](t, s, "spectrum"); !slices.Equal(got.Occupied, want) || len(got.DownLinks) != 1 || got.DownLinks[0] != 3 {
		t.Errorf("got %+v", got)
	}
	if now := fetch[summary](t, s, "summary"); now.Version == first.Version || now.Network != first.Network {
		t.Errorf("after a change, %+v became %+v", first, now)
	}
	other, err := testbeds.Load("coronet")
	must(t, err)
	_, err = db.Replace(t.Context(), other, ted.ReplaceOptions{Force: true})
	must(t, err)
	if drawn := fetch[network](t, s, "network"); len(drawn.Nodes) != 75 || drawn.ID == first.Network || drawn.ID != fetch[summary](t, s, "summary").Network {
		t.Errorf("after a new topology, got %d nodes with id %s", len(drawn.Nodes), drawn.ID)
	}
}

func TestSessionPages(t *testing.T) {
	for number, rows := range map[string]int{"": pageRows, "1": 2, "9223372036854775807": 2} {
		if list, err := listSessions(make([]grpcapi.Peer, pageRows+2), number); err != nil || len(list.Sessions) != rows || list.SessionPages != 2 {
			t.Errorf("page %q: got %d rows in %d pages, %v", number, len(list.Sessions), list.SessionPages, err)
		}
	}
}

func TestTheSummaryCountsWhatACutHits(t *testing.T) {
	s := newServer(t, access.Policy{})
	db := s.options.DB
	added, err := db.Reserve(t.Context(), db.Snapshot().Topology(), ted.Reservation{}, &rwa.Request{To: 5})
	must(t, err)
	for down, want := range map[bool]int{true: 1, false: 0} {
		_, err = db.SetDown(t.Context(), ted.Element{Link: added.Lightpath.Route[0].Link}, down)
		must(t, err)
		if got := fetch[summary](t, s, "summary"); got.Down != want {
			t.Errorf("%d lightpaths are down, want %d", got.Down, want)
		}
	}
}

func TestThePageHasOutagesAndAddDropGroupsOfTheTopology(t *testing.T) {
	described, err := topology.New(topology.Spec{
		Nodes: []topology.NodeSpec{{Name: "A", AddDrop: []topology.GroupSpec{{Name: "g"}, {Name: "h", Occupied: wavelength.Of(1, 2)}}}, {Name: "B"}, {Name: "C", Down: true}},
		Links: []topology.LinkSpec{{From: "A", To: "B"}, {From: "A", To: "B", Down: true}},
	})
	must(t, err)
	s := serverOf(described, access.Policy{})
	now := fetch[spectrum](t, s, "spectrum")
	if !slices.Equal(now.DownLinks, []topology.LinkID{2, 3}) || !slices.Equal(now.DownNodes, []topology.NodeID{2}) {
		t.Errorf("links %v and nodes %v are down", now.DownLinks, now.DownNodes)
	}
	groups := fetch[network](t, s, "network").Nodes[0].Groups
	if len(groups) != 2 || len(now.GroupUse) != 1 || now.GroupUse[groups[1].ID] != [2]int{2, 2} {
		t.Errorf("the groups %+v have the use %v", groups, now.GroupUse)
	}
}
