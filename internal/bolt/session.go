package bolt

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/graftdb/graft/internal/bolt/packstream"
)

// Why a wait for a message has ended without one.
var (
	errGone    = fmt.Errorf("the client has gone: %w", context.Canceled)
	errTooLate = errors.New("no message came")
)

// A session is the state of one connection, and belongs to the goroutine that answers.
type session struct {
	options  *Options
	draining context.Context
	id       string
	link     *link
	inbox    *inbox
	ahead    *message // taken from the inbox, and not yet answered

	version     version
	legacyTimes bool
	notices     noticeFilter
	member      Member // nil after LOGOFF

	// failed has every request ignored until RESET.
	failed bool
	// overdue is a failure that arose between two requests, and is the answer to the second.
	overdue error
}

func (s *session) serve(ctx context.Context) {
	defer s.link.out.Flush()
	for ctx.Err() == nil {
		until := s.draining
		if s.overdue != nil {
			until = ctx // To its client something is open, and a hang-up at COMMIT would leave that in doubt.
		}
		m, err := s.peek(until, 0)
		if err != nil {
			return
		}
		s.ahead = nil
		if s.member == nil {
			if err := s.logonAgain(m); err != nil {
				s.fail(err)
				return
			}
		} else if err := s.answer(m); err != nil {
			s.fail(err)
		}
	}
}

// answer handles a message that finds nothing open, and any that belong to what it opens.
// Like all that handle a message, it has either answered or returns the failure.
func (s *session) answer(m *message) error {
	overdue := s.overdue
	s.overdue = nil
	switch {
	case m.tag() == tagReset:
		s.failed = false
		s.succeed(nil)
		return nil
	case s.failed || m.ctx.Err() != nil:
		s.send(tagIgnored)
		return nil
	case overdue != nil && m.tag() == tagRollback:
		s.succeed(nil)
		return nil
	case overdue != nil:
		return overdue
	}
	r, err := decode(m, s.options)
	if err != nil {
		return err
	}
	switch tag := r.tag(); {
	case tag == tagRun:
		return s.autoCommit(r)
	case tag == tagBegin:
		return s.transact(r)
	case tag == tagRoute:
		return s.route(r)
	case tag == tagLogoff && s.version >= withLogon:
		s.member = nil
	case tag != tagTelemetry:
		return refusal(codeRequestInvalid, "the message %#02x has no meaning while no transaction or result is open", tag)
	}
	s.succeed(nil)
	return nil
}

func (s *session) logonAgain(m *message) error {
	if m.tag() != tagLogon {
		return refusal(codeRequestInvalid, "after LOGOFF the next message must be LOGON")
	}
	r, err := decode(m, s.options)
	if err != nil {
		return err
	}
	return s.logon(r)
}

// peek returns the message that is to be answered next. Before it waits for one, until
// ctx ends and for at most a patience above zero, it sends the answers so far.
func (s *session) peek(ctx context.Context, patience time.Duration) (*message, error) {
	if s.ahead != nil {
		return s.ahead, nil
	}
	select {
	case s.ahead = <-s.inbox.queue:
	default:
		if s.link.out.Flush() != nil {
			return nil, errGone
		}
		var late <-chan time.Time
		if patience > 0 {
			late = time.After(patience)
		}
		select {
		case s.ahead = <-s.inbox.queue:
		case <-late:
			return nil, errTooLate
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		}
	}
	if s.ahead == nil {
		return nil, errGone
	}
	s.inbox.taken(s.ahead)
	return s.ahead, nil
}

// interrupts reports whether whatever is open must end, and leave m to answer.
func (m *message) interrupts() bool { return m.tag() == tagReset || m.ctx.Err() != nil }

func (s *session) succeed(metadata fields) { s.send(tagSuccess, metadata) }

func (s *session) fail(err error) {
	s.failed = true
	s.send(tagFailure, failureOf(err).metadata(s.version))
}

func (s *session) send(tag byte, content ...fields) {
	e := packstream.Encoder{Bytes: make([]byte, 0, 128)}
	e.Struct(tag, len(content))
	for _, field := range content {
		e.Entries(field)
	}
	_, _ = s.link.out.Write(appendChunks(s.link.out.AvailableBuffer(), e.Bytes))
}
