package bolt

import (
	"context"
	"io"
	"net"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

type memberError struct{ *graftv1.Failure }

func (e memberError) Error() string { return e.GetMessage() }

func TestOnlyWhatIsNotCommittedIsRetryable(t *testing.T) {
	for reason := range graftv1.Reason_name {
		for outcome, name := range graftv1.Outcome_name {
			detail := &graftv1.ErrorDetail{Reason: graftv1.Reason(reason), Outcome: graftv1.Outcome(outcome)}
			mayBeCommitted := name == "OUTCOME_UNKNOWN" || name == "OUTCOME_COMMITTED" || name == "OUTCOME_PARTLY_COMMITTED"
			passing := strings.Contains("REASON_CONFLICT REASON_NO_QUORUM REASON_UNAVAILABLE REASON_OVERLOADED ", detail.Reason.String()+" ")
			if code := failureOf(memberError{&graftv1.Failure{Detail: detail}}).code; strings.HasPrefix(code, transient) != (passing && !mayBeCommitted) {
				t.Errorf("%v has the code %s", detail, code)
			}
		}
	}
}

// A member that stops resigns first, which ends its transactions. Were their connections
// closed at once, a driver could not tell that its COMMIT has had no effect.
func TestStoppingMemberStillTellsWhyATransactionHasEnded(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, conn := net.Pipe()
		defer client.Close()
		draining, drain := context.WithCancel(t.Context())
		drain()
		s := &session{
			draining: draining, link: newLink(conn, time.Minute), inbox: newInbox(1 << 10), member: struct{ Member }{},
			overdue: refusal(codeUnavailable, "the leader changed"),
		}
		go func() {
			defer conn.Close()
			s.serve(t.Context())
		}()
		synctest.Wait()
		s.inbox.put(t.Context(), &message{ctx: t.Context(), body: []byte{0xB0, tagCommit}})
		if answer, err := io.ReadAll(client); !strings.Contains(string(answer), codeUnavailable) {
			t.Errorf("got %q, %v", answer, err)
		}
	})
}

func FuzzRequest(f *testing.F) {
	for _, seed := range []string{
		"\xB3\x10\x88RETURN 1\xA1\x81a\x91\xB1D\x01\xA1\x89bookmarks\x91\x89graft:a:1", "\xB1\x3F\xA2\x81n\xFF\x83qid\x00",
		"\xB3\x66\xA0\x90\xA1\x82db\x85graft", "\xB1\x11\xA1\x8Atx_timeout\xCB\x7F\xFF\xFF\xFF\xFF\xFF\xFF\xFF", "\xB0\x12",
	} {
		f.Add([]byte(seed))
	}
	options := &Options{MaxValueDepth: graph.MaxValueDepth}
	f.Fuzz(func(t *testing.T, body []byte) {
		var terms terms
		r, err := decode(&message{body: body}, options)
		if err == nil {
			terms, err = (&session{}).termsOf(r.extra)
		}
		if err != nil && !strings.HasPrefix(failureOf(err).code, "Neo.ClientError.") || terms.timeout < 0 {
			t.Fatalf("got %+v, %v", terms, err)
		}
	})
}
