package bolt_test

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"go.uber.org/goleak"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/bolt"
	"github.com/graftdb/graft/internal/bolt/packstream"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	hello, reset, run, discard, pull = 0x01, 0x0F, 0x10, 0x2F, 0x3F
	begin, commit, rollback          = 0x11, 0x12, 0x13
	route, logon, logoff             = 0x66, 0x6A, 0x6B

	success, record, ignored, failure = 0x70, 0x71, 0x7E, 0x7F
)

type dict = map[string]any

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantEqual(t testing.TB, got, want any) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func alone(t *testing.T, adjust ...func(*server.Config)) *testcluster.Member {
	return testcluster.Start(t, 1, adjust...).Members[0]
}

// A peer is a client that sends just the messages that a test gives it.
type peer struct {
	t    testing.TB
	conn net.Conn
	in   *bufio.Reader
}

func dial(t testing.TB, m *testcluster.Member) net.Conn {
	t.Helper()
	conn, err := net.Dial("tcp", m.Address)
	must(t, err)
	t.Cleanup(func() { conn.Close() })
	return conn
}

// shake offers versions, as four bytes each, and returns the member's choice.
func shake(t testing.TB, conn net.Conn, offers ...uint32) (*peer, uint32) {
	t.Helper()
	must(t, conn.SetDeadline(time.Now().Add(2*time.Minute)))
	p, opening := &peer{t, conn, bufio.NewReader(conn)}, []byte(bolt.Preamble)
	for _, offer := range append(offers, 0, 0, 0)[:4] {
		opening = binary.BigEndian.AppendUint32(opening, offer)
	}
	p.write(opening)
	var chosen uint32
	must(t, binary.Read(p.in, binary.BigEndian, &chosen))
	return p, chosen
}

// greet returns a peer of version 5.8, which has yet to log on.
func greet(t testing.TB, conn net.Conn) *peer {
	t.Helper()
	p, _ := shake(t, conn, 0x0805)
	p.send(hello, dict{}).ok()
	return p
}

func connect(t testing.TB, m *testcluster.Member) *peer {
	t.Helper()
	p := greet(t, dial(t, m))
	p.send(logon, basic("anyone", "anything")).ok()
	return p
}

func basic(user, password string) dict {
	return dict{"scheme": "basic", "principal": user, "credentials": password}
}

func (p *peer) write(bytes []byte) {
	p.t.Helper()
	_, err := p.conn.Write(bytes)
	must(p.t, err)
}

func chunked(message []byte) (chunks []byte) {
	for chunk := range slices.Chunk(message, 5000) {
		chunks = append(binary.BigEndian.AppendUint16(chunks, uint16(len(chunk))), chunk...)
	}
	return append(chunks, 0, 0)
}

func (p *peer) sendRaw(message []byte) *peer {
	p.t.Helper()
	p.write(chunked(message))
	return p
}

func (p *peer) send(tag byte, fields ...any) *peer {
	p.t.Helper()
	return p.sendRaw(p.encode(tag, fields...))
}

func (p *peer) encode(tag byte, fields ...any) []byte {
	p.t.Helper()
	var e packstream.Encoder
	e.Struct(tag, len(fields))
	for _, field := range fields {
		v, err := graph.ValueOf(field)
		must(p.t, err)
		e.Value(v)
	}
	return e.Bytes
}

func (p *peer) receiveRaw() (message []byte) {
	p.t.Helper()
	for {
		var size uint16
		must(p.t, binary.Read(p.in, binary.BigEndian, &size))
		if size == 0 {
			return message
		}
		chunk := make([]byte, size)
		_, err := io.ReadFull(p.in, chunk)
		must(p.t, err)
		message = append(message, chunk...)
	}
}

// answer returns the rows up to the next summary, and that.
func (p *peer) answer() (rows []any, tag byte, metadata dict) {
	p.t.Helper()
	for {
		d := packstream.NewDecoder(p.receiveRaw())
		tag, fields := d.Struct()
		var field any
		if fields > 0 {
			field = d.Value(graph.MaxValueDepth).Interface()
		}
		if must(p.t, d.Finish()); tag != record {
			metadata, _ = field.(dict)
			return rows, tag, metadata
		}
		rows = append(rows, field)
	}
}

func (p *peer) rows() ([]any, dict) {
	p.t.Helper()
	rows, tag, metadata := p.answer()
	if tag != success {
		p.t.Fatalf("got the answer %#x %v", tag, metadata)
	}
	return rows, metadata
}

func (p *peer) ok() dict {
	p.t.Helper()
	_, metadata := p.rows()
	return metadata
}

// fails wants a failure whose code ends with code, and whose message has text.
func (p *peer) fails(code, text string) *peer {
	p.t.Helper()
	_, tag, metadata := p.answer()
	if tag != failure || !strings.HasSuffix(fmt.Sprint(metadata["neo4j_code"]), code) || !strings.Contains(fmt.Sprint(metadata["message"]), text) {
		p.t.Fatalf("got the answer %#x %v; want %s with %q", tag, metadata, code, text)
	}
	return p
}

func (p *peer) reset() {
	p.t.Helper()
	p.send(reset).ok()
}

func (p *peer) wantClosed() {
	p.t.Helper()
	if _, err := p.in.ReadByte(); err == nil || strings.Contains(err.Error(), "timeout") {
		p.t.Fatalf("the connection is open: %v", err)
	}
}

func (p *peer) start(text string, extra dict) *peer { return p.send(run, text, dict{}, extra) }

func (p *peer) query(text string, extra dict) ([]any, dict) {
	p.t.Helper()
	p.start(text, extra).send(pull, dict{"n": -1}).ok()
	return p.rows()
}

func (p *peer) wantValue(text string, want any) {
	p.t.Helper()
	rows, _ := p.query(text, nil)
	wantEqual(p.t, rows, []any{[]any{want}})
}

func (p *peer) begin(extra dict) *peer {
	p.t.Helper()
	p.send(begin, extra).ok()
	return p
}

func awaitMetric(t *testing.T, m *testcluster.Member, series string, want float64) {
	t.Helper()
	testkit.Eventually(t, func() error {
		if got := testkit.Scrape(t, m.Address)[series]; got != want {
			return fmt.Errorf("%s is %v, not %v", series, got, want)
		}
		return nil
	})
}

const (
	// countless has more rows than a test could read, and endless takes longer than it could wait.
	countless = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN b"
	endless   = "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b UNWIND range(1, 100000) AS c RETURN max(a + b + c)"
)
