package exchange

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/foreign/foreigntest"
)

func detectContents(t *testing.T, name, contents string) (Format, error) {
	path := filepath.Join(t.TempDir(), name)
	foreigntest.Check(t, os.WriteFile(path, []byte(contents), 0o600))
	return detect(path, ReadOptions{})
}

func TestDetectText(t *testing.T) {
	for _, c := range []struct {
		name, text string
		want       Format
	}{
		{"x.csv", `<?xml version="1.0" encoding="UTF-16"?><!-- a, b --><graphml/>`, GraphML},
		{"x", "\n<g:graphml xmlns:g='u'>\n", GraphML},
		{"x.csv", "{\"type\":\"node\"}\n", JSONL},
		{"x", "[\n {\"id\": 1}]", JSONL},
		{"x", "[]\n", JSONL},
		{"x", "// saved\r\n```json\n{\"id\": 1}\n```\n", JSONL},
		{"x.jsonl", "", JSONL},
		{"x.txt", "/* c */\nstrict digraph \"G\" {\n a -> b\n}", DOT},
		{"x.adjlist", "1 2 3\n2\n", AdjList},

		{"x.txt", "# Nodes: 2, Edges: 1\r\n# From\tTo\r\n1\t2\r\n", EdgeList},
		{"x.csv", "1 2\n2 3\n", EdgeList},
		{"x.tsv", "1\t2\t0.5\n2\t3\n", EdgeList},
		{"x", "% sym\na b\nc,d e\n", EdgeList},
		{"x.txt", "a b {'w': 1, 'x': 2}\nb c {}\n", EdgeList},
		{"x.txt", "ada\tbob\ncy\tdi\n", EdgeList},
		{"x.tsv", "ada\tbob\nbob\tada\n", EdgeList},
		{"x", "source target\na b\n", EdgeList},
		{"x", "%%MatrixMarket matrix\n3 3 1\n1 2\n", EdgeList},
		{"x.v", "1\n2\n", EdgeList},
		{"x.edges", "1,2\n2,3\n", EdgeList},

		{"x.edges", "source,target\n1,2\n", CSV},
		{"x.txt", "# Staff list\nid,name\n1,Ada Lovelace\n", CSV},
		{"x.txt", "#,first name\n1,Ada L\n", CSV},
		{"x", "[Draft] staff\nid;name\n1;a\n", CSV},
		{"x", "[2024]\nid,name\n1,a\n", CSV},
		{"x", "{draft}\nid,name\n1,a\n", CSV},
		{"x", "<Confidential>\nid,name\n1,a\n", CSV},
		{"x", "graph of staff\nid,name\n1,{a}\n", CSV},
		{"x.txt", "source\ttarget\na\tb\n", CSV},
		{"x.txt", "# title\ncaller\tcallee\n1\t2\n", CSV},
		{"x.txt", "Staff list\ncode\tcity\nab\tOslo\n", CSV},
		{"x.txt", ":START_ID\t:END_ID\na\tb\n", CSV},
		{"x.tsv", "person\tcity\nAda\tOslo\n", CSV},
		{"x.csv", "full name\nAda Lovelace\n", CSV},
		{"x.txt", "id\n1\n2\n", CSV},
		{"x.json", "id,name\n1,a\n", CSV},
	} {
		wide, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(c.text)
		foreigntest.Check(t, err)
		for _, contents := range []string{c.text, "\ufeff" + c.text, wide} {
			if got, err := detectContents(t, c.name, contents); got != c.want || err != nil {
				t.Errorf("%s with %q: got %q, %v; want %s", c.name, contents, got, err, c.want)
			}
		}
	}
}

func zipWith(t *testing.T, name string) string {
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	_, err := w.Create(name)
	foreigntest.Check(t, err)
	foreigntest.Check(t, w.Close())
	return archive.String()
}

func TestUnreadKindsSayWhatToDo(t *testing.T) {
	var tarball bytes.Buffer
	foreigntest.Check(t, tar.NewWriter(&tarball).WriteHeader(&tar.Header{Name: "a.csv"}))
	for contents, want := range map[string]string{
		tarball.String():                          "tar -xf",
		zipWith(t, "a.csv"):                       "unzip",
		zipWith(t, "a.csv")[:40]:                  "cut short",
		zipWith(t, "META-INF/manifest.xml"):       ".ods",
		zipWith(t, "xl/workbook.bin"):             ".xlsb",
		"BZh91AY&SY\x00":                          "bunzip2",
		"\xfd7zXZ\x00\x00":                        "unxz",
		"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1":        "save it as .xlsx",
		`<?xml version="1.0"?><gexf>`:             `"gexf", which is not read`,
		"<html>\n<head>\n<title>404</title>\n":    `"html", which is not read`,
		"graph [\n node [ id 1 ]\n]":              "GML",
		"1 2 3\n2 3\n3 1 2\n":                     "--format adjlist",
		"# NetworkX\nada bob cy\nbob cy\ncy\n":    "--format adjlist",
		"*Vertices 2\n1 \"a\"\n2 \"b\"\n*Edges\n": "Pajek",
	} {
		_, err := detectContents(t, "x.txt", contents)
		foreigntest.WantError(t, err, graph.ErrInvalid, want)
	}
}
