package cli

import (
	"fmt"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

func startWithPeople(t *testing.T) (graft func(command string) outcome) {
	addr := startMember(t)
	graft = func(command string) outcome { return runAt(t, addr, strings.Fields(command)...) }
	for _, command := range []string{
		"node put a --label P n=1 s=007", "node put b --label P n=2.5 s=007", "node put c --label P n=3 s=x", "node put d --label P s=42",
		"edge add a T b w=7", "edge add b T c w=8",
	} {
		graft(command).wantError(t, exitDone, "")
	}
	return graft
}

func TestFind(t *testing.T) {
	graft := startWithPeople(t)
	for flags, want := range map[string]string{
		"n=1.0": "a", "s=42": "d", `s="42"`: "", "s=007 n=2.5": "b", "--by n": "abc", "s=007 --by n --descending": "ba",
		"--by n --min 1 --below 3": "ab", "--by n --above 1 --max 3": "bc", "--by n --min -5 --limit 1": "a", "--by s --by n --prefix 0": "ab",
	} {
		result, got := graft("find --label P "+flags), ""
		for _, line := range strings.Split(strings.TrimSpace(result.stdout), "\n")[1:] {
			got += strings.Fields(line)[1]
		}
		if got != want || result.status != exitDone {
			t.Errorf("%s finds %q, want %q: %s", flags, got, want, result.stderr)
		}
	}
	graft("find --type T w=7 --json").wantOutput(t, "[\n"+`{"id":1,"from":1,"to":2,"type":"T","properties":{"w":7}}`+"\n]\n")
	graft("find --type T --by w --above 7 --count").wantOutput(t, "1\n")
	graft("find --label P --count").wantOutput(t, "4\n")
	graft("count --label P").wantOutput(t, "4\n")
	graft("count --type T --json").wantOutput(t, "2\n")
}

func TestIndexesAndConstraints(t *testing.T) {
	graft := startWithPeople(t)
	for range 2 {
		graft("index create --label P s n").wantOutput(t, "Defined index index.nodes.P.s.n\n")
	}
	graft("constraint create unique --type T w --name once --json").wantOutput(t, `{"name":"once"}`+"\n")
	for command, want := range map[string]string{
		"index list":             "NAME               KIND   LABEL  EDGE TYPE  PROPERTIES  BUILT\nindex.nodes.P.s.n  index  P      -          s, n        yes\n",
		"constraint list --json": `{"definitions":[{"name":"once","kind":"unique","type":"T","properties":["w"],"built":true}]}` + "\n",
	} {
		testkit.Eventually(t, func() error {
			if got := graft(command); got.stdout != want {
				return fmt.Errorf("%s gives %+v", command, got)
			}
			return nil
		})
	}
	for command, want := range map[string]string{
		"constraint create required --label P n": `"d"`,
		"index create --label Q n --name once":   "--name gives another",
		"edge add a T c w=7.0":                   "once",
		"index drop once":                        "'graft constraint drop' drops it",
		"index drop other":                       "'graft index list' shows",
	} {
		graft(command).wantError(t, exitFailed, want)
	}
	graft("constraint drop once").wantOutput(t, "Dropped constraint once\n")
	graft("constraint list --json").wantOutput(t, `{"definitions":[]}`+"\n")
	graft("edge add a T c w=7.0").wantError(t, exitDone, "")
}

func TestWrongSchemaAndFindUsage(t *testing.T) {
	addr := testcluster.Address(t)
	for command, want := range map[string]string{
		"find n=1":                                            "one --label",
		"count --label P --type T":                            "one --label",
		"find --label P n":                                    "not NAME=VALUE",
		"find --label P --min 1":                              "name it with --by",
		"find --label P --by n --min 1 --above 2":             "already given",
		"find --label P --by n --min 1 --prefix a":            "not both",
		"find --label P --limit -1":                           "0 for none",
		"find --label P _key=a":                               "look the node up by it",
		"index create --label P":                              "PROPERTY is missing",
		"index create --label P n n":                          "named twice",
		"constraint create email --label P n":                 "use one of unique, required",
		"index create --label P " + strings.Repeat("n", 1020): "give one with --name",
	} {
		runAt(t, addr, strings.Fields(command)...).wantError(t, exitUsage, want)
	}
}
