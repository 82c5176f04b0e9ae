package graphml

import (
	"bytes"
	"encoding/json"
	"strings"
	"unicode/utf8"
)

// markup is XML that is being written.
type markup struct{ bytes.Buffer }

// isUnfit reports whether XML 1.0 cannot hold r, even as a reference.
func isUnfit(r rune) bool {
	return r < ' ' && r != '\t' && r != '\n' && r != '\r' || r == 0xfffe || r == 0xffff
}

func replaceUnfit(r rune) rune {
	if isUnfit(r) {
		return utf8.RuneError
	}
	return r
}

func fitsXML(text string) bool { return !strings.ContainsFunc(text, isUnfit) }

// jsonForXML escapes the two characters that JSON may hold and XML may not.
func jsonForXML(text string) string {
	return strings.ReplaceAll(strings.ReplaceAll(text, "\ufffe", `\ufffe`), "\uffff", `\uffff`)
}

// text escapes as little as XML allows, so that JSON in data stays readable.
func (m *markup) text(text string, inAttribute bool) {
	for _, r := range text {
		switch {
		case r == '&':
			m.WriteString("&amp;")
		case r == '<':
			m.WriteString("&lt;")
		case r == '>':
			m.WriteString("&gt;")
		case r == '\r':
			m.WriteString("&#13;")
		case r == '"' && inAttribute:
			m.WriteString("&quot;")
		case r == '\n' && inAttribute:
			m.WriteString("&#10;")
		case r == '\t' && inAttribute:
			m.WriteString("&#9;")
		default:
			m.WriteRune(replaceUnfit(r))
		}
	}
}

func (m *markup) attribute(name, value string) {
	m.WriteByte(' ')
	m.WriteString(name)
	m.WriteString(`="`)
	m.text(value, true)
	m.WriteByte('"')
}

// jsonAttribute takes values made of strings, which always have a JSON form.
func (m *markup) jsonAttribute(name string, value any) {
	encoded, _ := json.Marshal(value)
	m.attribute(name, jsonForXML(string(encoded)))
}
