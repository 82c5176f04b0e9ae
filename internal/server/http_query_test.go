package server_test

import (
	"fmt"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/graftdb/graft/internal/server"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

// fetch takes headers as names and values in turn.
func fetch(t *testing.T, m *testcluster.Member, method, path, body string, headers ...string) (*http.Response, string) {
	t.Helper()
	req, err := http.NewRequestWithContext(t.Context(), method, "http://"+m.Address+path, strings.NewReader(body))
	must(t, err)
	for i := 0; i < len(headers); i += 2 {
		req.Header.Set(headers[i], headers[i+1])
	}
	req.Host = req.Header.Get("Host")
	resp, err := (&http.Transport{DisableKeepAlives: true}).RoundTrip(req)
	must(t, err)
	defer resp.Body.Close()
	answer, err := io.ReadAll(resp.Body)
	must(t, err)
	return resp, string(answer)
}

// wantPosted hides ids, which differ from run to run.
func wantPosted(t *testing.T, m *testcluster.Member, body string, status int, parts ...string) {
	t.Helper()
	resp, answer := fetch(t, m, http.MethodPost, "/v1/query", body)
	answer = regexp.MustCompile(`"(id|from|to)":\d+`).ReplaceAllString(answer, `"$1":#`)
	for _, part := range parts {
		if resp.StatusCode != status || !strings.Contains(answer, part) {
			t.Errorf("%.200s gives %s, %.600s; want %d with %s", body, resp.Status, answer, status, part)
		}
	}
}

func TestQueryOverHTTP(t *testing.T) {
	t.Parallel()
	c := testcluster.Start(t, 3)
	const node, edge = `{"id":#,"key":null,"labels":[],"properties":{}}`, `{"id":#,"from":#,"to":#,"type":"T","properties":{}}`
	for _, m := range []*testcluster.Member{c.Leader(t), c.Followers(t)[0]} {
		wantPosted(t, m, "\uFEFF"+`{"query": "CREATE (n:A {_key: 'k', v: $v}) RETURN n, n.v AS v", "parameters": {"v": [9007199254740993, 1.0, "<\"é>"]}}`, 200,
			`{"columns":["n","v"],"rows":[[{"id":#,"key":"k","labels":["A"],"properties":{"v":[9007199254740993,1.0,"<\"é>"]}},[9007199254740993,1.0,"<\"é>"]]],"truncated":false,`,
			`"labels_added":1,"nodes_created":1`)
		wantPosted(t, m, `{"query": "CREATE p = ()-[r:T]->() RETURN p, r, {a: [1, 0.0/0.0, null, true, 's', date('2020-01-02')]}", "typed": true}`, 200,
			`[[{"type":"path","value":{"nodes":[`+node+`,`+node+`],"edges":[`+edge+`]}},{"type":"edge","value":`+edge+`},`+
				`{"type":"map","value":{"a":[{"type":"integer","value":"1"},{"type":"float","value":"NaN"},null,true,"s",{"type":"date","value":"2020-01-02"}]}}]]`)
		wantPosted(t, m, `{"query": "UNWIND range(1, 100000) AS a UNWIND range(1, 100000) AS b RETURN b", "limit": 2}`, 200, `"rows":[[1],[2]],"truncated":true`)
		wantPosted(t, m, `{"query": "UNWIND [1, 2] AS a RETURN a", "limit": 2, "read": "stale"}`, 200, `"rows":[[1],[2]],"truncated":false`)
		wantPosted(t, m, `{"query": "UNWIND [1, 2, 3] AS a CREATE () RETURN a", "limit": 1}`, 200, `"rows":[[1]],"truncated":true`, `"nodes_created":3`)
		wantPosted(t, m, `{"query": "PROFILE MATCH (n) RETURN n", "limit": 0}`, 200, `"rows":[],"truncated":true`, `"plan":{"operator":"`, `"rows":6,"children"`)
		wantPosted(t, m, `{"query": "CREATE ()", "read_only": true}`, 400, `"outcome":"not_committed"`)
		wantPosted(t, m, `{"query": "CREATE ({_key: 'k'})"}`, 409, `"outcome":"not_committed"`)
		wantPosted(t, m, `{"query": "UNWIND [1, 0] AS n CALL (n) { CREATE ({x: 1 / n}) } IN TRANSACTIONS OF 1 ROW"}`, 500, `"outcome":"partly_committed"`)
		wantPosted(t, m, `{"query": "MATCH (n) DETACH DELETE n"}`, 200, `{"columns":[],"rows":[]`, `"nodes_deleted":7`)
	}

	leader, follower := c.Leader(t), c.Followers(t)[0]
	awaitPage(t, follower, "/v1/status", 200, fmt.Sprintf(`{"id":%q,"addr":%q,"role":"leader","ready":true`, leader.ID, leader.Address))
	for _, origin := range []string{"http://" + leader.Address, strings.Replace("http://"+leader.Address, "127.0.0.1", "localhost", 1)} {
		resp, _ := fetch(t, follower, http.MethodOptions, "/v1/query", "", "Origin", origin)
		wantEqual(t, []any{resp.StatusCode, resp.Header.Get("Access-Control-Allow-Origin")}, []any{204, origin})
		wantEqual(t, strings.Contains(resp.Header.Get("Content-Security-Policy"), " http://"+leader.Address), true)
	}
}

func TestBadQueryRequestsOverHTTP(t *testing.T) {
	m := testcluster.Start(t, 1, func(c *server.Config) { c.MaxRequestBytes, c.MaxValueDepth, c.QueryMemoryTotal = 4<<10, 2, 1<<20 }).Members[0]
	for body, want := range map[string]string{
		``:                                       "send JSON such as",
		`RETURN 1`:                               "send JSON such as",
		`{}`:                                     `has no \"query\"`,
		`{"statement": "RETURN 1"}`:              "is none of query",
		`{"query": "RETURN 1", "query": "2"}`:    `\"query\"`,
		`{"query": "RETURN 1", "limit": -1}`:     "must be a whole number",
		`{"query": "RETURN 1", "parameters": 1}`: "must be an object",
		"{\"query\": \"RETURN '\xE9'\"}":         "not UTF-8",
		`{"query": "RETURN\n  x"}`:               `"line":2,"column":3`,
		`{"query": "RETURN $a", "parameters": {"a": 99999999999999999999}}`: "does not fit 64 bits",
		`{"query": "RETURN $a", "parameters": {"a": [[[1]]]}}`:              "more than 2 deep",
		`{"query": "UNWIND range(1, 1000000) AS a CREATE () RETURN a"}`:     "--query-memory-total",
		`{"query": "` + strings.Repeat(" ", 4<<10) + `"}`:                   "--max-request",
	} {
		wantPosted(t, m, body, 400, want)
	}
	wantPosted(t, m, `{"query": "MATCH (n) RETURN count(n)", "parameters": null}`, 200, `"rows":[[0]]`)
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`{"query": "RETURN 'é😀'"}`)
	must(t, err)
	wantPosted(t, m, utf16, 200, `"rows":[["é😀"]]`)
	wantPosted(t, m, strings.Replace(utf16, "\x00\xDE", "", 1), 400, "not UTF-8") // half of the pair
	status, _ := testkit.Get(t, m.Address, "/v1/query")
	wantEqual(t, status, http.StatusMethodNotAllowed)
	resp, answer := fetch(t, m, http.MethodPost, "/", "{}")
	wantEqual(t, []any{resp.StatusCode, strings.Contains(answer, "POST /v1/query")}, []any{http.StatusMethodNotAllowed, true})
}

func TestOtherSitesAreRefused(t *testing.T) {
	m := testcluster.Start(t, 1, func(c *server.Config) { c.HTTPHosts = []string{"graph.example"} }).Members[0]
	for _, c := range []struct {
		status  int
		headers []string
	}{
		{200, []string{"Origin", "http://" + m.Address}},
		{200, []string{"Host", "localhost:1", "Origin", "http://localhost:1"}},
		{200, []string{"Host", "[::1]:1"}},
		{200, []string{"Host", "Graph.example", "Origin", "https://graph.example"}},
		{403, []string{"Host", "other.example:7687", "Origin", "http://other.example:7687"}},
		{403, []string{"Host", "localhost.other.example"}},
		{403, []string{"Origin", "http://other.example"}},
		{403, []string{"Origin", "http://127.0.0.1:1"}},
		{403, []string{"Origin", "null"}},
		{403, []string{"Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "script"}},
	} {
		for path, method := range map[string]string{"/v1/query": "POST", "/v1/status": "GET", "/metrics": "GET", "/": "GET"} {
			resp, answer := fetch(t, m, method, path, `{"query": "CREATE ()"}`, c.headers...)
			if resp.StatusCode != c.status || c.status == 403 && resp.Header.Get("Access-Control-Allow-Origin") != "" {
				t.Errorf("%s with %q gives %s, %.200s", path, c.headers, resp.Status, answer)
			}
		}
	}
	wantPosted(t, m, `{"query": "MATCH (n) RETURN count(n)"}`, 200, `"rows":[[4]]`)
	resp, _ := fetch(t, m, "GET", "/healthz", "", "Host", "other.example")
	wantEqual(t, resp.StatusCode, 200)
}

func TestNamesOfTypesOverHTTP(t *testing.T) {
	m := alone(t)
	for expression, name := range map[string]string{
		"1": "integer", "1.0": "float", "{}": "map", "date()": "date", "time()": "time", "localtime()": "local_time", "datetime()": "date_time",
		"localdatetime()": "local_date_time", "duration('P1D')": "duration", "point({x: 1, y: 2})": "point",
	} {
		wantPosted(t, m, `{"typed": true, "query": "RETURN `+expression+`"}`, 200, `"rows":[[{"type":"`+name+`"`)
	}
}
