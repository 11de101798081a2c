package main

import (
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

const resumePause = 250 * time.Millisecond

// A watcher prints events, and keeps its place from one stream to the next.
type watcher struct {
	cmd    *cobra.Command
	server *clientFlags
	asJSON *bool
	after  *uint64 // nil for now
	left   uint64  // events to print
}

func newWatchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "watch",
		Short: "Print a server's changes as they happen",
		Long: `Print a line for each change, until Ctrl-C.
If the server goes away and is back within --timeout, the watch resumes where it was.`,
		Args: wantArgs(), ValidArgsFunction: cobra.NoFileCompletions,
	}
	w := &watcher{cmd: cmd, left: math.MaxUint64}
	cmd.Flags().Func("after", "start after `REVISION`, from a list or an event's number (default now)", func(text string) error {
		after, err := wholeNumber(text, 0, math.MaxUint64)
		w.after = &after
		return err
	})
	cmd.Flags().Func("count", "exit after `N` events", func(text string) (err error) {
		w.left, err = wholeNumber(text, 1, math.MaxUint64)
		return err
	})
	w.asJSON = cmd.Flags().Bool("json", false, "print each event as a line of JSON")
	w.server = addClientFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error { return w.server.connect(cmd, w.run) }
	return cmd
}

func (w *watcher) run(ctx context.Context, client apiClient) error {
	var resumeUntil time.Time
	for {
		started, err := w.follow(ctx, client)
		switch code := status.Code(err); {
		case ctx.Err() != nil:
			return nil //nolint:nilerr // an interrupt is how a watch ends
		case code == codes.OutOfRange:
			return fmt.Errorf(`%s; "rwad lightpath list" gives a revision for --after`, status.Convert(err).Message())
		case code == codes.Unavailable && started:
			warn(w.cmd, fmt.Sprintf("lost the server; trying to resume after revision %d", *w.after))
			resumeUntil = time.Now().Add(w.server.timeout)
		case code != codes.Unavailable || time.Now().After(resumeUntil):
			return w.server.explain(err)
		}
		time.Sleep(resumePause)
	}
}

// follow prints one stream. Only its first response has a time limit.
func (w *watcher) follow(ctx context.Context, client apiClient) (started bool, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	late := time.AfterFunc(w.server.timeout, cancel)
	defer late.Stop()
	stream, err := client.Watch(ctx, &rwav1.WatchRequest{After: w.after})
	for err == nil && w.left > 0 {
		var out *rwav1.WatchResponse
		out, err = stream.Recv()
		if err != nil {
			break
		}
		late.Stop()
		started, w.after = true, new(out.GetRevision())
		if out.GetEvent() != nil {
			w.left--
			err = w.print(newEvent(out.GetEvent()))
		}
	}
	if !started && ctx.Err() != nil {
		err = status.FromContextError(context.DeadlineExceeded).Err()
	}
	return started, err
}

func (w *watcher) print(e event) error {
	if !*w.asJSON {
		_, err := fmt.Fprintln(w.cmd.OutOrStdout(), printable(e.String()))
		return err
	}
	return writeJSONLine(w.cmd.OutOrStdout(), e)
}

// An event is a line of "rwad watch". Its JSON form is a promise.
type event struct {
	Number    uint64          `json:"number"`
	Kind      string          `json:"kind"`
	Lightpath *lightpathEntry `json:"lightpath,omitzero"`
	Link      string          `json:"link,omitzero"`
	From      string          `json:"from,omitzero"`
	Node      string          `json:"node,omitzero"`
}

func newEvent(m *rwav1.Event) event {
	return event{
		Number: m.GetNumber(), Kind: strings.TrimPrefix(enumWord(m.GetKind()), "kind_"), Lightpath: newLightpathEntry(m.GetLightpath()),
		Link: m.GetLink().GetLink(), From: m.GetLink().GetFromNode(), Node: m.GetNode(),
	}
}

func (e event) String() string {
	var subject string
	switch {
	case e.Lightpath != nil:
		there, back := e.Lightpath.channelTexts()
		subject = fmt.Sprintf("lightpath %s: %s, %s %s", e.Lightpath.ID, e.Lightpath.routeText(), strings.ToLower(spectrumHeading(e.Lightpath.Hops)), there)
		if back != "" {
			subject += ", back " + back
		}
	case e.Link != "":
		subject = "link " + linkText(e.Link, e.From)
	case e.Node != "":
		subject = "node " + e.Node
	}
	return strings.TrimSpace(fmt.Sprintf("%d  %-9s  %s", e.Number, e.Kind, subject))
}
