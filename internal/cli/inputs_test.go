package cli

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/testkit"
)

func TestInputFoldersHaveTheirPublishedCounts(t *testing.T) {
	for name, want := range map[string][2]int{
		"air-routes": {3749, 57645}, "ldbc-snb": {34735, 70842}, "neo4j-admin-import": {9637, 11121}, "snap": {6474, 26467},
	} {
		if r := inspect(t, testkit.Shared(t, "data", name)); [2]int{r.Nodes, r.Edges} != want {
			t.Errorf("%s: got %d nodes and %d edges, want %v", name, r.Nodes, r.Edges, want)
		}
	}
}

func TestInputFlagsReachTheReader(t *testing.T) {
	const rows = "1\t150\t?\t-\t03/04/2025\tC\n"
	var stdout, stderr strings.Builder
	status := Run(t.Context(), strings.Fields(`convert - - --to json --delimiter \t --columns no,zip,a,b,day,kind --key no --null ? --null - `+
		`--column-type zip=string --date-order dmy --label A --label B --label-column kind --id-space S`), strings.NewReader(rows), &stdout, &stderr)
	for _, want := range []string{`"S:1"`, `["A","B","C"]`, `"zip":"150"`, "2025-04-03"} {
		if got := stdout.String(); status != exitDone || !strings.Contains(got, want) || strings.Contains(got, `"a"`) || strings.Contains(got, `"b"`) {
			t.Errorf("want %s in %s; exit %d, %s", want, got, status, &stderr)
		}
	}
}

func TestInputFlagsRefuseBadValues(t *testing.T) {
	for flag, value := range map[string]string{
		"delimiter": "ab", "array-delimiter": "é", "date-order": "ymd", "column-type": "zip", "columns": "", "encoding": "klingon",
		"label": "", "type": "", "id-space": "a:b", "from-space": "", "format": "dot",
	} {
		run(t, "inspect", "x.csv", "--"+flag+"="+value).wantError(t, exitUsage, "--"+flag+" is")
	}
}

func TestInputFromAPipeByName(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("there is no /dev/fd")
	}
	r, w, err := os.Pipe()
	check(t, err)
	defer r.Close()
	_, err = io.WriteString(w, "1 2\n2 3\n")
	check(t, err)
	check(t, w.Close())
	if report := inspect(t, fmt.Sprint("K=/dev/fd/", r.Fd())); report.Types["K"] != 2 {
		t.Errorf("got %+v", report)
	}
}
