package exchange

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/graftdb/graft/storage/snapshot"
)

func exists(elements ...string) bool {
	_, err := os.Lstat(filepath.Join(elements...))
	return err == nil
}

func isSnapshot(dir string) bool { return exists(dir, snapshot.ManifestFile) }

// findSnapshot returns the snapshot that a user means by a folder.
func findSnapshot(dir string) (string, error) {
	switch inStore := filepath.Join(dir, "snapshot"); {
	case isSnapshot(dir):
		return dir, nil
	case isSnapshot(inStore): // where a GoGraph store keeps it
		if log, err := os.Stat(filepath.Join(dir, "wal")); err == nil && log.Size() > 0 {
			return "", fmt.Errorf("%s is a GoGraph store whose log may hold later changes, which Graft cannot read; "+
				"have GoGraph take a checkpoint, and name %s", dir, inStore)
		}
		return inStore, nil
	case exists(dir, "store.json"):
		return "", fmt.Errorf("%s is a Graft data directory; start the member and use 'graft export', or name a folder in its snapshots/", dir)
	default:
		return "", fmt.Errorf("%s is a folder, and has no %s as a snapshot does; name the files in it", dir, snapshot.ManifestFile)
	}
}

// detect tells a file's format from how it starts. Text is CSV. The name decides
// only where the content fits nothing, so that the format can say what is wrong.
func detect(path string) (Format, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	head := make([]byte, 64)
	n, err := io.ReadFull(file, head)
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, io.ErrUnexpectedEOF) {
		return "", err
	}
	head = head[:n]
	binary := bytes.ContainsFunc(head, func(r rune) bool { return r < '\t' })
	if c, found := findCodec(func(c codec) bool { return c.magic != "" && bytes.HasPrefix(head, []byte(c.magic)) }); found && binary {
		return c.name, nil
	}
	if bytes.HasPrefix(head, []byte("LORACOL1")) {
		return "", fmt.Errorf("%s is in LoraDB's later, columnar format; Graft reads only LORASNAP, which LoraDB wrote before v0.6.0", path)
	}
	if c, found := codecByName(path); found && c.magic != "" && (binary || n <= len(c.magic)) {
		return c.name, nil
	}
	return CSV, nil
}
