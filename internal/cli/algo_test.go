package cli

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/graftdb/graft/internal/testcluster"
)

const algoGraph = "CREATE (a:`P'}` {_key: \"a'\", name: 'Ada'})-[:R {w: 2}]->(b:`P'}` {_key: 'b'})-[:R]->(:Q {_key: 'c'})"

func TestAlgo(t *testing.T) {
	addr := startMember(t)
	runAt(t, addr, "query", algoGraph).wantOutput(t, "")
	for args, want := range map[string]string{
		"bfs a' --label P'} --show name --show `x --show name": "id,key,node.name,node.```x`,depth 1,a',Ada,,0 2,b,,,1",
		"bfs 3 --id --direction in --max-depth 1 --top 5":      "id,key,depth 3,c,0 2,b,1",
		"shortest-paths b": "id,key,cost 2,b,0.0 3,c,1.0",
		"shortest-path a' c --weight w --default-weight 3": "id,key,total 1,a',5.0 2,b,5.0 3,c,5.0",
		"wcc --label Q --label Other --concurrency 1":      "id,key,component 3,c,3",
		"scc --type R": "id,key,component 1,a',1 2,b,2 3,c,3",
		"pageRank --source c --damping 0.5 --top 1": "id,key,score 3,c,1.0",
		"label-propagation --iterations 1":          "id,key,community 1,a',2 2,b,1 3,c,2",
		"louvain --resolution 0":                    "id,key,community,modularity 1,a',1,1.0 2,b,1,1.0 3,c,1,1.0",
		"triangles --top 1":                         "id,key,triangles,coefficient 1,a',0,0.0",
		"degree --direction both --top 1":           "id,key,degree,strength 2,b,2,2.0",
		"betweenness --samples 3 --seed 1 --top 1":  "id,key,score 2,b,1.0",
	} {
		runAt(t, addr, strings.Fields("algo "+args+" --format csv")...).wantOutput(t, strings.ReplaceAll(want+" ", " ", "\r\n"))
	}
	runAt(t, addr, "algo", "bfs", "c", "--format", "json").wantOutput(t, `{"columns":["id","key","depth"],"rows":[[3,"c",0]]}`+"\n")
	runAt(t, addr, "algo", "degree", "--weight", "w").wantError(t, exitFailed, `from "b" to "c") is missing; set it, or give --default-weight`+"\n")
	runAt(t, addr, strings.Fields("algo wcc --label q --label Q --type R --type r")...).
		wantError(t, 0, "warning: no node has the label \"q\"\nwarning: no edge has the type \"r\"\n1 row")
	runAt(t, addr, "algo", "bfs").wantError(t, exitUsage, "SOURCE is missing")
	runAt(t, addr, "algo", "degree", "--top", "0").wantError(t, exitUsage, "at least 1")
	runAt(t, addr, "algo", "pagernk").wantError(t, exitUsage, "pagerank")
}

// An interrupter ends a command once that has written some text.
type interrupter struct {
	strings.Builder
	at        string
	interrupt func()
}

func (w *interrupter) Write(text []byte) (int, error) {
	if strings.Contains(string(text), w.at) {
		w.interrupt()
	}
	return w.Builder.Write(text)
}

func TestAlgoShowsProgressFromAnyMember(t *testing.T) {
	t.Parallel()
	var addresses []string
	for _, m := range testcluster.Start(t, 3).Members {
		addresses = append(addresses, m.Address)
	}
	addr := strings.Join(addresses, ",")
	runAt(t, addr, "query", algoGraph).wantOutput(t, "")
	for _, addr := range []string{addr, addresses[2]} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		stderr := &interrupter{at: "iterating: ", interrupt: cancel}
		status := Run(ctx, strings.Fields("algo pagerank --iterations 1000000000000 --tolerance 0 --addr "+addr), nil, io.Discard, stderr)
		cancel()
		outcome{status: status, stderr: stderr.String()}.wantError(t, exitFailed, " of 1,000,000,000,000\n", "interrupted")
	}
}
