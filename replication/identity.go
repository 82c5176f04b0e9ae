package replication

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/hashicorp/raft"

	"github.com/graftdb/graft/internal/sealed"
	"github.com/graftdb/graft/storage"
	"github.com/graftdb/graft/storage/vfs"
)

const (
	identityFile = "member.json"
	raftFile     = "raft.db"

	// memberFormat is the version of both.
	memberFormat = 1

	// rejoinAdvice ends each refusal that only a new identity can cure.
	rejoinAdvice = "Start it on its original, undamaged directory; or, to replace it, run `graft member remove` " +
		"and start it on an empty directory with --join"
)

// To Raft a member is "ID/DIRECTORY", the second part being random and made with
// the data directory: a member that has lost its votes is thus another server.
// Its Raft address is "ID/DIRECTORY@HOST:PORT", so that whoever dials knows whom
// to expect.

func memberID(server raft.ServerID) string {
	id, _, _ := strings.Cut(string(server), "/")
	return id
}

func raftAddress(server raft.ServerID, hostPort string) raft.ServerAddress {
	return raft.ServerAddress(string(server) + "@" + hostPort)
}

func splitAddress(address raft.ServerAddress) (server raft.ServerID, hostPort string) {
	name, hostPort, _ := strings.Cut(string(address), "@")
	return raft.ServerID(name), hostPort
}

// An identity is the content of identityFile.
type identity struct {
	Server raft.ServerID `json:"server"`
	charter
	Replica bool `json:"replica,omitempty"`
	// Either bars the directory for good.
	Removed   bool `json:"removed,omitempty"`
	Forgotten bool `json:"forgotten,omitempty"`
}

type storedIdentity struct {
	Format int `json:"format"`
	identity
}

// A charter records the founding of a cluster. It is zero until then.
type charter struct {
	Cluster  uint64          `json:"cluster,string"`
	Founders []raft.ServerID `json:"founders"` // sorted
	// Seed is the fingerprint of the restored graph that it started from, if any.
	Seed string `json:"seed,omitempty"`
}

// checkFormat refuses a directory of a later release before anything in it is changed.
// Any other fault is left for the code that reads the file.
func checkFormat(fsys vfs.FS, dir string) error {
	var stored struct{ Format int }
	path := filepath.Join(dir, identityFile)
	if data, err := vfs.ReadFile(fsys, path); err == nil && sealed.Unmarshal(data, &stored) == nil && stored.Format > memberFormat {
		return fmt.Errorf("%s was %w (format %d, and this one knows %d); upgrade Graft", path, storage.ErrUnsupported, stored.Format, memberFormat)
	}
	if err := storage.CheckSnapshotFormat(fsys, SeedDir(dir)); errors.Is(err, storage.ErrUnsupported) {
		return err
	}
	return nil
}

// refusal advises replacing the member, unless err is the machine's and may pass, as a full disk does.
func refusal(err error) error {
	if _, system := errors.AsType[syscall.Errno](err); system && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return fmt.Errorf("%w: %w. %s", ErrRefused, err, rejoinAdvice)
}

// loadIdentity makes an identity if the directory is new.
func loadIdentity(fsys vfs.FS, config Config, hasHistory bool) (identity, error) {
	var self identity
	path := filepath.Join(config.Dir, identityFile)
	data, err := vfs.ReadFile(fsys, path)
	switch {
	case errors.Is(err, fs.ErrNotExist) && hasHistory:
		return self, fmt.Errorf("%w: %s holds a graph but no %s. %s", ErrRefused, config.Dir, identityFile, rejoinAdvice)
	case errors.Is(err, fs.ErrNotExist):
		self.Server = raft.ServerID(config.ID + "/" + strings.ToLower(rand.Text()[:16]))
		return self, self.save(fsys, config.Dir)
	case err != nil:
		return self, err
	}
	if err := sealed.Unmarshal(data, &self); err != nil {
		return self, fmt.Errorf("%w: %s is damaged (%w). %s", ErrRefused, path, err, rejoinAdvice)
	}
	if id := memberID(self.Server); id != config.ID {
		return self, fmt.Errorf("%w: %s belongs to member %s, not %s; use --id %s or another directory", ErrRefused, config.Dir, id, config.ID, id)
	}
	if self.Removed {
		return self, errRemoved(config)
	}
	if self.Forgotten {
		return self, errWiped(config)
	}
	if self.Cluster == 0 && hasHistory {
		return self, fmt.Errorf("%w: %s is older than the graph beside it. %s", ErrRefused, path, rejoinAdvice)
	}
	return self, nil
}

func errRemoved(config Config) error {
	return fmt.Errorf("%w: member %s was removed from its cluster. To add it again, empty %s and start it with --join", ErrRefused, config.ID, config.Dir)
}

func errWiped(config Config) error {
	return fmt.Errorf("%w: the cluster knows member %s with another data directory than %s, so it has forgotten its votes. %s",
		ErrRefused, config.ID, config.Dir, rejoinAdvice)
}

func (i identity) save(fsys vfs.FS, dir string) error {
	return vfs.ReplaceFile(fsys, filepath.Join(dir, identityFile), sealed.Marshal(storedIdentity{memberFormat, i}))
}
