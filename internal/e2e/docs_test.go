//go:build unix

package e2e_test

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/graftdb/graft/internal/e2e"
	"github.com/graftdb/graft/internal/loopback"
	"github.com/graftdb/graft/internal/testcluster"
	"github.com/graftdb/graft/internal/testkit"
)

// A reader types a page's commands in an empty folder. Only the ports differ from a user's.
type reader struct {
	t       *testing.T
	dir     string
	env     []string
	cluster *e2e.Process // in the first terminal
	printed string       // by the latest commands
}

func newReader(t *testing.T) *reader {
	r, port := &reader{t: t, dir: t.TempDir()}, testcluster.Ports(t, 0, 1, 2, 100, 101, 102)
	bin := filepath.Join(r.dir, "bin")
	script := fmt.Sprintf("#!/bin/sh\n[ \"$1\" != cluster ] || set -- \"$@\" --port %d\nexec '%s' \"$@\"\n", port, binaries.Graft)
	must(t, os.Mkdir(bin, 0o700))
	must(t, os.WriteFile(filepath.Join(bin, "script"), []byte(script), 0o600))
	r.env = []string{
		"PATH=" + bin + ":" + os.Getenv("PATH"), "GRAFT_ELECTION_TIMEOUT=1s", "XDG_CACHE_HOME=" + t.TempDir(),
		"GRAFT_ADDR=" + loopback.Address(port) + "," + loopback.Address(port+1) + "," + loopback.Address(port+2),
	}
	// Another process makes the program: a file that this one had open for writing could be busy.
	r.shell("install -m 755 bin/script bin/graft").Run(t).Want(0)
	return r
}

func (r *reader) shell(commands string) e2e.Command {
	return e2e.Command{Path: "sh", Args: []string{"-ec", "cd '" + r.dir + "'\n" + commands}, Env: r.env}
}

func (r *reader) pressCtrlC() {
	if r.cluster != nil {
		r.cluster.Signal(syscall.SIGINT)
		r.cluster.Wait().Want(0)
	}
}

func (r *reader) typeIn(commands string) {
	if strings.Contains(commands, "graft cluster up") {
		r.pressCtrlC()
		r.cluster = greeted(r.t, r.shell("exec "+commands))
		return
	}
	kill := regexp.MustCompile(`kill -9 \d+`).FindString(r.cluster.Stdout())
	if kill == "" {
		r.t.Fatal("the cluster has not said how to kill its leader")
	}
	commands = strings.ReplaceAll(commands, "kill -9 PID", kill)
	r.printed = r.shell(commands).Run(r.t).Want(0)
}

// follow runs a page's sh blocks. A text block is what the one before it prints last.
func (r *reader) follow(page string) {
	defer r.pressCtrlC()
	blocks := regexp.MustCompile("(?s)```(sh|text)\n(.*?)```").FindAllStringSubmatch(page, -1)
	if len(blocks) < 2 {
		r.t.Fatal("the page has no commands")
	}
	for _, block := range blocks {
		if block[1] == "sh" {
			r.typeIn(block[2])
		} else if !strings.HasSuffix(r.printed, block[2]) {
			r.t.Errorf("the page shows\n%s\nbut the commands print\n%s", block[2], r.printed)
		}
	}
}

func readPage(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join(testkit.Root(), name))
	must(t, err)
	return string(text)
}

func TestTheTutorialWorks(t *testing.T) {
	t.Parallel()
	newReader(t).follow(readPage(t, "docs/tutorial.md"))
}

func TestTheReadmeWorks(t *testing.T) {
	t.Parallel()
	r, recipe := newReader(t), regexp.MustCompile(`(?m)^run: build\n\t(.*)$`).FindStringSubmatch(readPage(t, "Makefile"))[1]
	r.shell(`printf 'id\na\nb\n' > nodes.csv; printf 'source,target\na,b\n' > edges.csv`).Run(t).Want(0)
	r.follow(regexp.MustCompile(`(?m)^make run .*\nmake test .*$`).ReplaceAllLiteralString(readPage(t, "README.md"), recipe))
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	t.Parallel()
	pages, err := filepath.Glob(filepath.Join(testkit.Root(), "docs", "*.md"))
	must(t, err)
	links, headings, unkept := regexp.MustCompile(`\]\(([^):#]*)(#[^)]*)?\)`), regexp.MustCompile(`(?m)^#+ (.*)$`), regexp.MustCompile(`[^\w -]`)
	for _, page := range append(pages, filepath.Join(testkit.Root(), "README.md")) {
		text, err := os.ReadFile(page)
		must(t, err)
		for _, link := range links.FindAllStringSubmatch(regexp.MustCompile("(?s)```.*?```|`[^`]*`").ReplaceAllString(string(text), ""), -1) {
			target := filepath.Join(filepath.Dir(page), cmp.Or(link[1], filepath.Base(page)))
			_, err := os.Stat(target)
			contents, _ := os.ReadFile(target)
			if err != nil || link[2] != "" && !slices.ContainsFunc(headings.FindAllStringSubmatch(string(contents), -1), func(heading []string) bool {
				return "#"+strings.ReplaceAll(unkept.ReplaceAllString(strings.ToLower(heading[1]), ""), " ", "-") == link[2]
			}) {
				t.Errorf("%s links to %s%s", filepath.Base(page), link[1], link[2])
			}
		}
	}
}
