package text_test

import (
	"io"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"

	"github.com/graftdb/graft/internal/exchange/text"
)

func decode(t *testing.T, contents string) (*text.Reader, string) {
	t.Helper()
	r, err := text.Decode(strings.NewReader(contents), "")
	if err != nil {
		t.Fatal(err)
	}
	all, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return r, string(all)
}

func encode(t *testing.T, e encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func TestWindows1252IsRecognised(t *testing.T) {
	for _, want := range []string{
		"é", "Zoë paid 5 €", "„Gruß“ aus Köln", "un café\u00a0» à Orléans", "São João ————", "Þórður",
		strings.Repeat("a", text.SampleBytes-1) + "éa", strings.Repeat("ascii\n", 600_000) + "Zoë",
	} {
		r, got := decode(t, encode(t, charmap.Windows1252, want))
		if got != want || r.Check(got) != nil || r.Encoding() != "Windows-1252" || !strings.Contains(strings.Join(r.Notes(), ""), "--encoding") {
			t.Errorf("%.20q is read as %.20q in %s", want, got, r.Encoding())
		}
	}
}

func TestUTF8IsKept(t *testing.T) {
	for _, want := range []string{"", "ascii", "Zoë", strings.Repeat("東", 400_000), "a" + strings.Repeat("🌍", 300_000)} {
		if r, got := decode(t, want); got != want || r.Encoding() != "UTF-8" || len(r.Notes()) > 0 {
			t.Errorf("%.20q is read as %.20q in %s", want, got, r.Encoding())
		}
	}
}

func TestOtherEncodingsAreNotGuessed(t *testing.T) {
	gap := strings.Repeat("a", 2*text.SampleBytes)
	for name, contents := range map[string]string{
		"mixed":            "Zo\xeb and Zoë",
		"UTF-8 comes late": "Zo\xeb" + gap + "Zoë",
		"1252 comes late":  "Zoë" + gap + "Zo\xeb",
		"undefined":        "Zo\xeb \x81",
		"Cyrillic":         encode(t, charmap.Windows1251, "id,Москва"),
		"Polish":           encode(t, charmap.Windows1250, "Wrocław"),
		"DOS":              encode(t, charmap.CodePage850, "Orléans"),
		"Macintosh":        encode(t, charmap.Macintosh, "Orléans"),
		"Japanese":         encode(t, japanese.ShiftJIS, "東京タワー"),
		"Chinese":          encode(t, simplifiedchinese.GBK, "北京"),
	} {
		r, got := decode(t, contents)
		if err := r.Check(got); err == nil || !strings.Contains(err.Error(), "--encoding") {
			t.Errorf("%s is read as %.20q: %v", name, got, err)
		}
	}
}
