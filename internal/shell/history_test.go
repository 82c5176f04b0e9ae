package shell

import "testing"

func TestOneLineMeansTheSame(t *testing.T) {
	for entry, want := range map[string]string{
		"MATCH (n) // it's all\n  RETURN n;\n": "MATCH (n) RETURN n;",
		"RETURN 'http://a\nb', `//`;\n":        "RETURN 'http://a\\nb', `//`;",
		"RETURN/* a\n' */1;\n":                 "RETURN 1;",
		"RETURN 1 AS `a\nb`;\n":                "",
		"\n":                                   "",
	} {
		if got := oneLine(entry); got != want {
			t.Errorf("%q gave %q, want %q", entry, got, want)
		}
	}
}
