package grpcapi

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"google.golang.org/grpc"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
	"github.com/rwad/rwad/internal/ted"
)

const (
	// MaxImportBytes limits the document that ImportState takes.
	MaxImportBytes = 256 << 20
	chunkBytes     = 256 << 10
)

func (s *service) ExportState(in *rwav1.ExportStateRequest, stream grpc.ServerStreamingServer[rwav1.ExportStateResponse]) error {
	backup, err := s.db.Archive(stream.Context(), in.GetAllowStale())
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(chunkWriter{stream: stream, stale: backup.Stale}, chunkBytes)
	if err := backup.Write(w); err != nil {
		return err
	}
	return w.Flush()
}

type chunkWriter struct {
	stream grpc.ServerStreamingServer[rwav1.ExportStateResponse]
	stale  bool
}

func (w chunkWriter) Write(p []byte) (n int, err error) {
	for chunk := range slices.Chunk(p, chunkBytes) {
		// A message must not change once it is sent, and the caller will reuse p.
		if err := w.stream.Send(&rwav1.ExportStateResponse{Chunk: bytes.Clone(chunk), Stale: w.stale}); err != nil {
			return n, err
		}
		n += len(chunk)
	}
	return n, nil
}

// ImportState takes the whole stream first, so that one that breaks off changes nothing.
func (s *service) ImportState(stream grpc.ClientStreamingServer[rwav1.ImportStateRequest, rwav1.ImportStateResponse]) error {
	document, err := receive(stream.Recv, MaxImportBytes)
	if err != nil {
		return err
	}
	added, err := s.db.Import(stream.Context(), document)
	if err != nil {
		return err
	}
	return stream.SendAndClose(&rwav1.ImportStateResponse{Added: uint32(added)})
}

func receive(next func() (*rwav1.ImportStateRequest, error), limit int) (io.Reader, error) {
	var document bytes.Buffer
	for {
		in, err := next()
		if errors.Is(err, io.EOF) {
			return &document, nil
		}
		if err != nil {
			return nil, err
		}
		if document.Len()+len(in.GetChunk()) > limit {
			return nil, fmt.Errorf("%w: an import may have %d MiB", ted.ErrLimit, limit>>20)
		}
		document.Write(in.GetChunk())
	}
}
