package bolt

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/query"
	"github.com/graftdb/graft/storage"
)

const (
	defaultDatabase = "neo4j"
	// systemDatabase is where tools send SHOW DATABASES. It is the same graph, read-only.
	systemDatabase = "system"
	// levelKey is the entry of a transaction's metadata that lowers its read level.
	levelKey = "graft.read"
)

// terms are what BEGIN, or a RUN outside a transaction, asks for.
type terms struct {
	query.Access
	database  string
	byDefault bool          // the client has not named it
	timeout   time.Duration // 0 for none
	notices   noticeFilter
}

func (s *session) termsOf(extra fields) (t terms, err error) {
	if t.database, err = databaseOf(extra); err != nil {
		return t, err
	}
	t.byDefault = extra.text("db") == ""
	t.ReadOnly, t.notices = extra.text("mode") == "r" || t.database == systemDatabase, s.notices.with(extra)
	if millis, _ := extra["tx_timeout"].AsInt(); millis > 0 {
		t.timeout = time.Duration(min(millis, math.MaxInt64/int64(time.Millisecond))) * time.Millisecond
	}
	metadata, _ := extra["tx_metadata"].AsMap()
	switch level := metadata[levelKey]; level {
	case graph.Value{}, graph.String("linearizable"):
	case graph.String("session"):
		t.Level = graftv1.ReadLevel_READ_LEVEL_SESSION
	case graph.String("stale"):
		t.Level = graftv1.ReadLevel_READ_LEVEL_STALE
	default:
		return t, refusal(codeArgument, "the metadata %q must be linearizable, session or stale, not %.64s", levelKey, level)
	}
	bookmarks, _ := extra["bookmarks"].AsList()
	t.After, err = latestOf(bookmarks)
	return t, err
}

func (t terms) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	if t.timeout == 0 {
		return ctx, func() {}
	}
	return context.WithTimeoutCause(ctx, t.timeout,
		refusal(codeTimedOutByClient, "the transaction was ended after %s, the timeout that its client set; make it do less, or set a longer one", t.timeout))
}

// withDatabase tells a driver that has named no database which it has got.
func (s *session) withDatabase(reply fields, t terms) fields {
	if s.version >= withHomeDatabase && t.byDefault {
		reply["db"] = graph.String(t.database)
	}
	return reply
}

func databaseOf(extra fields) (string, error) {
	if extra.text("imp_user") != "" {
		return "", refusal(codeForbidden, "Graft has no impersonation; log in as that user")
	}
	switch name := strings.ToLower(extra.text("db")); name {
	case "":
		return defaultDatabase, nil
	case defaultDatabase, "graft", systemDatabase:
		return name, nil
	default:
		return "", refusal(codeDatabaseNotFound, "the database %.64q does not exist: a cluster has one graph; name none, 'neo4j' or 'graft'", name)
	}
}

func bookmarkOf(p storage.Position) graph.Value {
	return graph.String(fmt.Sprintf("graft:%x:%d", p.History, p.Revision))
}

func latestOf(bookmarks []graph.Value) (latest storage.Position, _ error) {
	for _, bookmark := range bookmarks {
		text, _ := bookmark.AsString()
		rest, ours := strings.CutPrefix(text, "graft:")
		first, second, _ := strings.Cut(rest, ":")
		history, badHistory := strconv.ParseUint(first, 16, 64)
		revision, badRevision := strconv.ParseUint(second, 10, 64)
		if !ours || badHistory != nil || badRevision != nil {
			return latest, refusal(codeInvalidBookmark, "the bookmark %.64s is not one of Graft's; start a session without it", bookmark)
		} else if revision == 0 {
			continue // every member has that, of any history
		} else if latest.Revision != 0 && history != latest.History {
			return latest, refusal(codeBookmarkMixture, "the bookmarks are from two clusters, or from before and after a restore; start a session without them")
		}
		latest.History, latest.Revision = history, max(revision, latest.Revision)
	}
	return latest, nil
}
