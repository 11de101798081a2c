package httpapi

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"github.com/grpc-ecosystem/grpc-gateway/v2/utilities"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

const (
	// importChunkBytes is the most that one message of an import carries.
	importChunkBytes = 64 << 10
	// lastWordsTime is how long a stream that the server has ended may take to say why.
	lastWordsTime = time.Second
	// staleHeader marks an export that the store has not confirmed.
	staleHeader = "Rwad-Stale"
)

// watch sends a line for each response, and a last one for the error that ends them.
func (h *Handler) watch(c *call) error {
	started := false
	err := h.stream(c, c.decodeParameters, func(response proto.Message) error {
		text, err := replyFormat.Marshal(response)
		if err != nil {
			return err
		}
		if !started {
			started = true
			c.w.Header().Set("Content-Type", "application/x-ndjson")
		}
		return c.send(fmt.Appendf(nil, "{\"result\":%s}\n", text))
	})
	if err == nil || !started {
		return err
	}
	_ = c.send(fmt.Appendf(nil, "{\"error\":%s}\n", statusJSON(err))) // a client that has gone needs no answer
	return nil
}

// exportState sends the chunks end to end, which makes the document itself.
func (h *Handler) exportState(c *call) error {
	started := false
	err := h.stream(c, c.decodeParameters, func(response proto.Message) error {
		part := response.(*rwav1.ExportStateResponse)
		if !started {
			started = true
			c.w.Header().Set("Content-Type", jsonType)
			if part.GetStale() {
				c.w.Header().Set(staleHeader, "true")
			}
		}
		return c.send(part.GetChunk())
	})
	if err != nil && started {
		// This is how net/http is told to break a connection. Part of a backup must not pass for all of it.
		panic(http.ErrAbortHandler)
	}
	return err
}

// importState cuts the body into the chunks that the RPC takes.
func (h *Handler) importState(c *call) error {
	var unread error
	receive := func(request proto.Message) error {
		chunk, err := io.ReadAll(io.LimitReader(c.r.Body, importChunkBytes))
		if err != nil {
			unread = readFailure(err)
			return invalid("%v", err)
		}
		if len(chunk) == 0 {
			return io.EOF
		}
		request.(*rwav1.ImportStateRequest).Chunk = chunk
		return nil
	}
	err := h.stream(c, receive, func(response proto.Message) error {
		text, err := replyFormat.Marshal(response)
		if err != nil {
			return err
		}
		c.w.Header().Set("Content-Type", jsonType)
		return c.send(text)
	})
	// Any other code says why the server itself ended the upload.
	if unread != nil && status.Code(err) == codes.InvalidArgument {
		return unread
	}
	return err
}

// stream runs a streaming call. When the server stops, or the caller's token is withdrawn,
// the call's context ends. That does not wake a handler that waits on a stalled client, so
// deadlines do. They leave the connection unfit for another request.
func (h *Handler) stream(c *call, receive, send func(proto.Message) error) error {
	c.w.stream = true
	c.w.Header().Set("Connection", "close")
	woken := make(chan struct{})
	forget := context.AfterFunc(c.r.Context(), func() {
		defer close(woken)
		connection := http.NewResponseController(c.w)
		_ = connection.SetReadDeadline(time.Now()) // they fail only if there is nothing to wake
		_ = connection.SetWriteDeadline(time.Now().Add(lastWordsTime))
	})
	defer func() {
		if !forget() {
			<-woken
		}
	}()
	return h.relay.Stream(c.r.Context(), c.method.FullName, receive, send)
}

// decodeParameters fills in the request of a GET.
func (c *call) decodeParameters(request proto.Message) error {
	if err := runtime.PopulateQueryParameters(request, c.r.URL.Query(), utilities.NewDoubleArray(nil)); err != nil {
		return invalid("%v", err)
	}
	return nil
}

// send writes part of a reply at once.
func (c *call) send(part []byte) error {
	_, err := c.w.Write(part)
	if err := errors.Join(err, http.NewResponseController(c.w).Flush()); err != nil {
		return status.Errorf(codes.Canceled, "the client has gone: %v", err)
	}
	return nil
}
