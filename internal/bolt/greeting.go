package bolt

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/graftdb/graft/graph"
)

const (
	// agent begins as it does because some drivers refuse any other server.
	agent = "Neo4j/5.26.0-Graft"
	// maxGreetingBytes bounds each message before the first login.
	maxGreetingBytes = 64 << 10
)

// A version is the major one times 256, plus the minor one.
type version uint16

// The versions that changed what a server must do.
const (
	v44              version = 0x0404
	withElementID    version = 0x0500 // and date-times in UTC
	withLogon        version = 0x0501
	withdrawn        version = 0x0505
	withStatuses     version = 0x0506
	withGQLErrors    version = 0x0507
	withHomeDatabase version = 0x0508
	newest           version = 0x0508
)

// choose returns the first version that a client offers and this package has, or 0.
// An offer is four bytes: nothing, how many earlier minor versions it includes, the minor one, the major one.
func choose(offers []byte) version {
	for offer := range slices.Chunk(offers, 4) {
		for minor := int(offer[2]); minor >= max(0, int(offer[2])-int(offer[1])); minor-- {
			if v := version(offer[3])<<8 | version(minor); v == v44 || withElementID <= v && v <= newest && v != withdrawn {
				return v
			}
		}
	}
	return 0
}

// greet takes a connection as far as its first login.
func (s *session) greet(ctx context.Context) error {
	deadline := time.Now().Add(s.options.LoginTimeout)
	_ = s.link.conn.SetReadDeadline(deadline)
	ctx, cancel := context.WithDeadline(ctx, deadline)
	defer cancel()
	var opening [len(Preamble) + 16]byte
	if _, err := io.ReadFull(s.link.in, opening[:]); err != nil {
		return err
	}
	s.version = choose(opening[len(Preamble):])
	if _, _ = s.link.out.Write([]byte{0, 0, byte(s.version), byte(s.version >> 8)}); s.version == 0 {
		return errors.New("it has no version of Bolt from 4.4 to 5.8")
	}
	err := s.expect(ctx, tagHello, "HELLO", s.hello)
	if err == nil && s.version >= withLogon {
		err = s.expect(ctx, tagLogon, "LOGON", s.logon)
	}
	if err == nil {
		err = s.link.conn.SetReadDeadline(time.Time{})
	}
	return err
}

func (s *session) expect(ctx context.Context, tag byte, name string, handle func(*request) error) error {
	if err := s.link.out.Flush(); err != nil {
		return err
	}
	body, err := s.link.read(maxGreetingBytes, func() {})
	m := &message{ctx: ctx, body: body}
	var r *request
	switch {
	case errors.Is(err, errTooLarge):
		err = refusal(codeRequestInvalid, "before the login a message may have %d KiB", maxGreetingBytes>>10)
	case err != nil:
		return err
	case m.tag() != tag:
		err = refusal(codeRequestInvalid, "the next message must be %s", name)
	default:
		if r, err = decode(m, s.options); err == nil {
			err = handle(r)
		}
	}
	if err != nil {
		s.fail(err)
	}
	return err
}

func (s *session) hello(r *request) error {
	reply := fields{"server": graph.String(agent), "connection_id": graph.String(s.id), "hints": graph.Map(nil)}
	if s.version >= withHomeDatabase {
		// Drivers then remember the default database, where they would ask the member in their URL before each query.
		reply["hints"] = graph.Map(fields{"ssr.enabled": graph.Bool(true)})
	}
	patches, _ := r.extra["patch_bolt"].AsList()
	if s.legacyTimes = s.version < withElementID; s.legacyTimes && slices.Contains(patches, graph.String("utc")) {
		s.legacyTimes, reply["patch_bolt"] = false, graph.List(graph.String("utc"))
	}
	s.notices = s.notices.with(r.extra)
	if s.version < withLogon {
		if err := s.login(r); err != nil {
			return err
		}
	}
	s.succeed(reply)
	return nil
}

func (s *session) logon(r *request) error {
	err := s.login(r)
	if err == nil {
		s.succeed(nil)
	}
	return err
}

func (s *session) login(r *request) (err error) {
	var name, password string
	if r.extra.text("scheme") == "basic" {
		name, password = r.extra.text("principal"), r.extra.text("credentials")
	}
	s.member, err = s.options.Login(r.ctx, s.link.conn.LocalAddr(), name, password)
	return err
}
