package web

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/grpcapi"
	"github.com/rwad/rwad/internal/ted"
)

//go:embed page
var assets embed.FS

const (
	contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
	// pageHeader comes with each request for data. Another site's page can only
	// send it after a CORS preflight, and none is ever granted.
	pageHeader = "Rwad-Page"

	pageRows      = 25 // of a list
	maxTrialBytes = 64 << 10
	maxTrials     = 4 // at once, of all clients
	answerTimeout = 10 * time.Second
	// listRest is how long lists rest after one, as a multiple of its time. A list
	// looks at every lightpath while changes wait, so browsers get only a share.
	listRest = 9
)

// A page answers the status page's requests for data. Browsers poll it, so it keeps nothing for any of them.
type page struct {
	db       *ted.DB
	census   *ted.Census
	api      rwav1.RWAServiceClient
	sessions func() []grpcapi.Peer
	run      string // tells this process's revisions from those before a restart
	drawing  drawingCache

	trials, listing chan struct{} // hold a value for each in progress
}

func newPage(db *ted.DB, sessions func() []grpcapi.Peer) *page {
	return &page{
		db: db, census: ted.NewCensus(db), api: grpcapi.Local(db), sessions: sessions, run: ted.NewID(),
		trials: make(chan struct{}, maxTrials), listing: make(chan struct{}, 1),
	}
}

func serveAsset(w http.ResponseWriter, r *http.Request) {
	name := r.PathValue("name")
	if name == "" {
		name = "index.html"
	}
	http.ServeFileFS(w, r, assets, "page/"+name)
}

// A dataRoute returns JSON, or an error with a gRPC code.
type dataRoute func(*http.Request) ([]byte, error)

func (route dataRoute) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Header.Get(pageHeader) == "" {
		http.Error(w, "this route is private to the status page; use the gRPC API", http.StatusForbidden)
		return
	}
	ctx, cancel := context.WithTimeout(r.Context(), answerTimeout)
	defer cancel()
	r = r.WithContext(ctx)
	r.Body = http.MaxBytesReader(w, r.Body, maxTrialBytes)
	body, err := route(r)
	var tooLarge *http.MaxBytesError
	switch {
	case err == nil:
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(body) // a client that has gone needs no answer
	case errors.As(err, &tooLarge):
		http.Error(w, fmt.Sprintf("the request is over the limit of %d bytes", tooLarge.Limit), http.StatusRequestEntityTooLarge)
	case ctx.Err() != nil:
		http.Error(w, fmt.Sprintf("no answer within %v", answerTimeout), http.StatusServiceUnavailable)
	default:
		http.Error(w, status.Convert(err).Message(), httpStatus(status.Code(err)))
	}
}

func httpStatus(code codes.Code) int {
	switch code {
	case codes.InvalidArgument, codes.FailedPrecondition, codes.OutOfRange, codes.Unimplemented:
		return http.StatusBadRequest
	case codes.NotFound:
		return http.StatusNotFound
	case codes.ResourceExhausted:
		return http.StatusTooManyRequests
	case codes.Unavailable, codes.Aborted:
		return http.StatusServiceUnavailable
	}
	return http.StatusInternalServerError
}

func encoded(answer proto.Message, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	return protojson.Marshal(answer)
}

// takeTurn waits until the caller may look at every lightpath. It must call done when it has.
func (p *page) takeTurn(ctx context.Context) (done func(), err error) {
	select {
	case p.listing <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	start := time.Now()
	return func() { time.AfterFunc(min(listRest*time.Since(start), time.Second), func() { <-p.listing }) }, nil
}

func (p *page) lightpaths(r *http.Request) ([]byte, error) {
	done, err := p.takeTurn(r.Context())
	if err != nil {
		return nil, err
	}
	defer done()
	query := r.URL.Query()
	return encoded(p.api.ListLightpaths(r.Context(), &rwav1.ListLightpathsRequest{
		Link: query.Get("link"), Node: query.Get("node"), PageToken: query.Get("page"), PageSize: pageRows, IncludeReported: true,
	}))
}

func (p *page) lightpath(r *http.Request) ([]byte, error) {
	return encoded(p.api.GetLightpath(r.Context(), &rwav1.GetLightpathRequest{Id: r.URL.Query().Get("id")}))
}

// try answers a ComputeRequest, which reserves nothing.
func (p *page) try(r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return nil, err
	}
	var request rwav1.ComputeRequest
	if err := protojson.Unmarshal(body, &request); err != nil {
		return nil, status.Error(codes.InvalidArgument, err.Error())
	}
	select {
	case p.trials <- struct{}{}:
		defer func() { <-p.trials }()
	default:
		return nil, status.Errorf(codes.ResourceExhausted, "over the limit of %d requests being tried at once", maxTrials)
	}
	return encoded(p.api.Compute(r.Context(), &request))
}

// A summary is what a browser polls. It fetches the rest when Network or Version changes.
type summary struct {
	Network  string `json:"network"`
	Version  string `json:"version"`
	Ready    bool   `json:"ready"`
	Reserved int    `json:"reserved"`
	Held     int    `json:"held"`
	Reported int    `json:"reported"`
	Down     int    `json:"down"`
	Stranded int    `json:"stranded"`
	sessionList
}

func (p *page) summary(r *http.Request) ([]byte, error) {
	stats, counts := p.db.Stats(), p.census.Counts()
	drawn, err := p.drawing.of(p.db.Snapshot().Topology())
	if err != nil {
		return nil, err
	}
	sessions, err := listSessions(p.sessions(), r.URL.Query().Get("sessions"))
	if err != nil {
		return nil, err
	}
	return json.Marshal(summary{
		Network: drawn.id, Version: fmt.Sprint(p.run, "/", stats.Revision), Ready: p.db.Ready() == nil,
		Reserved: stats.Lightpaths - stats.Held, Held: stats.Held, Reported: stats.Reported,
		Down: counts.Down, Stranded: counts.Stranded, sessionList: sessions,
	})
}
