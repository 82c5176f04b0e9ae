package certs_test

import (
	"crypto/tls"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"github.com/graftdb/graft/internal/certs"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func issue(t *testing.T, dir string, member certs.Member) certs.Files {
	t.Helper()
	_, err := certs.Issue(dir, []certs.Member{member}, time.Hour)
	must(t, err)
	return certs.FilesOf(dir, member.Name)
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func TestIssueAddsAndNeverOverwrites(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	first := issue(t, dir, certs.Member{Name: "n1"})
	before := read(t, first.CA) + read(t, first.Key)
	second := issue(t, dir, certs.Member{Name: "n2", Hosts: []string{"db2.example.com", "192.0.2.2"}})
	if _, err := certs.Issue(dir, []certs.Member{{Name: "n3"}, {Name: "n1"}}, time.Hour); err == nil || !strings.Contains(err.Error(), "n1.crt exists") {
		t.Errorf("got %v", err)
	}
	keys, _ := filepath.Glob(filepath.Join(dir, "*.key"))
	if len(keys) != 3 || before != read(t, first.CA)+read(t, first.Key) {
		t.Errorf("files have changed, or been left: %v", keys)
	}
	for _, key := range keys {
		if info, err := os.Stat(key); err != nil || info.Mode() != 0o600 && runtime.GOOS != "windows" {
			t.Errorf("%s: %v, %v", key, info, err)
		}
	}
	_, err := certs.Load(second)
	must(t, err)
	pair, err := tls.LoadX509KeyPair(second.Cert, second.Key)
	must(t, err)
	for host, good := range map[string]bool{"db2.example.com": true, "192.0.2.2": true, "localhost": true, "::1": true, "192.0.2.1": false} {
		if err := pair.Leaf.VerifyHostname(host); (err == nil) != good {
			t.Errorf("%s: %v", host, err)
		}
	}

	must(t, os.Remove(filepath.Join(dir, "ca.key")))
	if _, err := certs.Issue(dir, []certs.Member{{Name: "n3"}}, time.Hour); err == nil || !strings.Contains(err.Error(), "put both back") {
		t.Errorf("got %v", err)
	}
}

func TestReload(t *testing.T) {
	files, other := issue(t, t.TempDir(), certs.Member{Name: "n1"}), issue(t, t.TempDir(), certs.Member{Name: "n1"})
	keeper, err := certs.Load(files)
	must(t, err)
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(read(t, files.Cert), "\n", "\r\n"))
	must(t, err)
	for _, test := range []struct{ path, text, problem string }{
		{files.Cert, "", "holds no certificate"},
		{files.CA, read(t, files.CA) + read(t, other.CA)[:200], "cut short"},
		{files.Key, read(t, other.Key), "is not the unencrypted key"},
		{files.CA, read(t, other.CA), "unknown authority"},
		{files.CA, strings.Repeat("x", 5<<20), "larger than 4 MiB"},
		{files.CA, "\ufeff" + read(t, other.CA) + read(t, files.CA), ""},
		{files.Cert, utf16, ""},
	} {
		original := read(t, test.path)
		must(t, os.WriteFile(test.path, []byte(test.text), 0o600))
		changed, err := keeper.Reload()
		if good := test.problem == ""; changed != good || (err == nil) != good || !good && !strings.Contains(err.Error(), test.problem) {
			t.Errorf("got %t, %v; want %q", changed, err, test.problem)
		}
		must(t, os.WriteFile(test.path, []byte(original), 0o600))
		if changedBack, err := keeper.Reload(); changedBack != changed || err != nil {
			t.Errorf("after %q: %t, %v", test.problem, changedBack, err)
		}
	}
}
