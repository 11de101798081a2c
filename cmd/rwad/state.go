package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	rwav1 "github.com/rwad/rwad/api/proto/rwa/v1"
)

const importChunkBytes = 256 << 10

func newStateCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "state", Short: "Back up a server's state, or move it to another"}
	cmd.AddCommand(newExportCommand(), newImportCommand())
	return cmd
}

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export [FILE]",
		Short: "Write a server's state as JSON",
		Long: `Write a server's state as JSON, to a file or to standard output.
The file is replaced only once the whole export is on disk.`,
	}
	allowStale := cmd.Flags().Bool("allow-stale", false, "if the server cannot reach its store, take its own copy, which may lack the latest changes")
	server := addClientFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			args = []string{"-"}
		}
		if err := wantArgs("FILE")(cmd, args); err != nil {
			return err
		}
		var document []byte
		var stale bool
		err := server.ask(cmd, func(ctx context.Context, client apiClient) (err error) {
			document, stale, err = exportState(ctx, client, *allowStale)
			return err
		})
		if err != nil {
			return err
		}
		if stale {
			warn(cmd, "the server cannot reach its store, so this is its own copy, which may lack the latest changes")
		}
		if args[0] == "-" {
			return writeJSON(cmd.OutOrStdout(), json.RawMessage(document))
		}
		if err := replaceFile(args[0], document); err != nil {
			return fmt.Errorf("cannot write %s: %w", args[0], err)
		}
		return nil
	}
	return cmd
}

// exportState returns the whole document, or an error.
func exportState(ctx context.Context, client apiClient, allowStale bool) (document []byte, stale bool, err error) {
	stream, err := client.ExportState(ctx, &rwav1.ExportStateRequest{AllowStale: allowStale})
	for err == nil {
		var out *rwav1.ExportStateResponse
		out, err = stream.Recv()
		document, stale = append(document, out.GetChunk()...), stale || out.GetStale()
	}
	switch {
	case !errors.Is(err, io.EOF):
		return nil, false, err
	case !json.Valid(document):
		return nil, false, errors.New("the server's export is not a whole JSON document")
	}
	return document, stale, nil
}

// replaceFile leaves a file either as it was or with all of data, even after a
// crash. It follows symbolic links, and keeps a file's permissions.
func replaceFile(path string, data []byte) error {
	mode := os.FileMode(0o600)
	if info, err := os.Stat(path); err == nil {
		if !info.Mode().IsRegular() {
			return errors.New("it is not a regular file")
		}
		path, err = filepath.EvalSymlinks(path)
		if err != nil {
			return err
		}
		mode = info.Mode().Perm()
	}
	dir, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer dir.Close()
	draft, err := os.CreateTemp(dir.Name(), ".rwad-export-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = draft.Write(data)
	if err := errors.Join(err, draft.Chmod(mode), draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Rename(draft.Name(), path); err != nil {
		return err
	}
	return dir.Sync()
}

func newImportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Add an export to a server's state",
		Long: `Add an export to a server's state, from a file or, for -, standard input.
The server checks everything first, and the command is safe to repeat.`,
		Args: wantArgs("FILE"),
	}
	asJSON := addJSONFlag(cmd)
	server := addClientFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		document := cmd.InOrStdin()
		if args[0] != "-" {
			file, err := os.Open(args[0])
			if err != nil {
				return err
			}
			defer file.Close()
			document = file
		}
		return server.ask(cmd, func(ctx context.Context, client apiClient) error {
			out, err := importState(ctx, client, document)
			if err != nil {
				return err
			}
			return show(cmd, *asJSON, imported{int(out.GetAdded())})
		})
	}
	return cmd
}

// importState leaves the stream open if it cannot read the document, so that
// the server never takes a part for the whole. The caller cancels ctx.
func importState(ctx context.Context, client apiClient, document io.Reader) (*rwav1.ImportStateResponse, error) {
	stream, err := client.ImportState(ctx)
	if err != nil {
		return nil, err
	}
	for {
		chunk, err := io.ReadAll(io.LimitReader(document, importChunkBytes))
		if err != nil {
			return nil, err
		}
		if len(chunk) == 0 || stream.Send(&rwav1.ImportStateRequest{Chunk: chunk}) != nil {
			return stream.CloseAndRecv() // which says why a Send failed
		}
	}
}

// imported is what "rwad state import" prints.
type imported struct {
	Added int `json:"added"`
}

func (i imported) report() *report {
	r := &report{}
	r.linef("Imported %s.", counted(i.Added, "new record"))
	return r
}
