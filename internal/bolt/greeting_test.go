package bolt_test

import (
	"crypto/tls"
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/internal/certs"
	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func TestVersionChoice(t *testing.T) {
	t.Parallel()
	m := alone(t)
	for want, offers := range map[uint32][]uint32{
		0x0805: {0x01FF, 0x080805, 0x020404, 0x03},
		0x0405: {0x020505},
		0x0605: {0x0006, 0x0605},
		0x0404: {0x0505, 0x020404},
		0x0005: {0x0005},
		0:      {0x0304, 0x03},
	} {
		p, got := shake(t, dial(t, m), offers...)
		if wantEqual(t, got, want); want == 0 {
			p.wantClosed()
		}
	}
}

func TestEachVersionHasItsShapes(t *testing.T) {
	t.Parallel()
	m := alone(t)
	connect(t, m).query("CREATE (:A {x: 1})-[:T]->()", nil)
	const text = "MATCH p = (b)<-[r]-(a) RETURN r, p, datetime('1970-01-01T01:00+01:00')"
	const old = "b17193 b552010102 8154a0 b350 92b34e0290a0b34e01918141a1817801 91b372018154a0 92ff01"
	const current = "b17193 b852010102 8154a0 83723a31836e3a31836e3a32" +
		"b350 92b44e0290a0836e3a32b44e01918141a1817801836e3a31 91b472018154a083723a31 92ff01 b3490000c90e10"
	for _, c := range []struct {
		version       uint32
		patches       []string
		row, codeName string
	}{
		{0x0404, nil, old + "b346c90e1000c90e10", "code"},
		{0x0404, []string{"utc"}, old + "b3490000c90e10", "code"},
		{0x0005, nil, current, "code"}, {0x0105, nil, current, "code"}, {0x0605, nil, current, "code"}, {0x0705, nil, current, "neo4j_code"},
	} {
		p, _ := shake(t, dial(t, m), c.version)
		reply := p.send(hello, dict{"patch_bolt": c.patches}).ok()
		wantEqual(t, strings.HasPrefix(reply["server"].(string), "Neo4j/5."), true)
		wantEqual(t, reply["patch_bolt"] != nil, c.patches != nil)
		if c.version != 0x0404 && c.version != 0x0005 {
			p.send(logon, dict{"scheme": "none"}).ok()
		}
		p.start(text, nil).send(pull, dict{"n": -1}).ok()
		wantEqual(t, hex.EncodeToString(p.receiveRaw()), strings.ReplaceAll(c.row, " ", ""))
		wantEqual(t, p.ok()["statuses"] != nil, c.version == 0x0605 || c.version == 0x0705)
		_, _, failed := p.start("RETURN", nil).answer()
		wantEqual(t, failed[c.codeName], "Neo.ClientError.Statement.SyntaxError")
	}
}

func TestLittleIsTakenBeforeTheLogin(t *testing.T) {
	t.Parallel()
	m := alone(t)
	greet(t, dial(t, m)).start("CREATE ()", nil).fails("Request.Invalid", "must be LOGON").wantClosed()
	greet(t, dial(t, m)).send(logon, basic("a", strings.Repeat("b", 64<<10))).fails("Request.Invalid", "64 KiB").wantClosed()
	greet(t, dial(t, m)).sendRaw([]byte("\xB1\x6A\xA1\x81a"+strings.Repeat("\x91", 9)+"\x01")).fails("Request.Invalid", "8 deep").wantClosed()
	p := connect(t, m)
	p.send(logoff).ok()
	p.start("CREATE ()", nil).fails("Request.Invalid", "must be LOGON").wantClosed()
	connect(t, m).wantValue("MATCH (n) RETURN count(n)", int64(0))
}

func TestConnectionPastTheLimitIsToldSo(t *testing.T) {
	t.Parallel()
	m := alone(t, func(c *server.Config) { c.MaxConnections = 4 })
	for range 4 {
		connect(t, m)
	}
	p, _ := shake(t, dial(t, m), 0x0705)
	p.send(hello, dict{}).send(logon, dict{}).ok()
	p.fails("TransientError.Request.NoThreadsAvailable", "--max-connections").wantClosed()
}

func TestLoginsAndRolesOverTLS(t *testing.T) {
	t.Parallel()
	const password = "a long password"
	dir := t.TempDir()
	_, err := certs.Issue(dir, []certs.Member{{Name: "n1"}}, 24*time.Hour)
	must(t, err)
	files := certs.FilesOf(dir, "n1")
	c, err := testcluster.Open(t.TempDir(), 1, func(c *server.Config) { c.TLS, c.Auth, c.AdminPassword = files, true, password })
	must(t, err)
	t.Cleanup(func() { c.Close() })
	m, trust := c.Members[0], &tls.Config{ServerName: "127.0.0.1"}
	trust.RootCAs, err = certs.ReadAuthorities(files.CA)
	must(t, err)
	admin, err := client.New([]string{m.Address}, client.Options{TLS: trust, User: "admin", Password: password})
	must(t, err)
	defer admin.Close()
	testkit.Eventually(t, func() error { return admin.AddUser(t.Context(), "ann", password, client.Reader) })
	secure := func() *peer { return greet(t, tls.Client(dial(t, m), trust)) }

	greet(t, dial(t, m)).send(logon, basic("admin", password)).fails("Security.Unauthorized", "needs TLS").wantClosed()
	secure().send(logon, dict{"scheme": "none"}).fails("Security.Unauthorized", "").wantClosed()
	p := secure()
	p.send(logon, basic("admin", password)).ok()
	p.query("CREATE ()", nil)
	p.send(logoff).ok()
	p.send(logon, basic("ann", password)).ok()
	p.start("CREATE ()", nil).fails("Security.Forbidden", "").reset()
	p.begin(nil).wantValue("MATCH (n) RETURN count(n)", int64(1))
	p.start("CREATE ()", nil).fails("Security.Forbidden", "").reset()
	must(t, admin.DropUser(t.Context(), "ann"))
	p.start("RETURN 1", nil).fails("Security.Unauthorized", "").reset()
	p.send(route, dict{}, []any{}, dict{}).fails("Security.Unauthorized", "")
	secure().send(logon, basic("admin", "wrong")).fails("Security.Unauthorized", "").wantClosed()
}
