package exchange

import (
	"encoding/csv"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/text"
)

// The functions here check a setting that a flag or the mapping file gives.

// ParseDelimiter takes one ASCII character, or "tab", `\t` or "space".
func ParseDelimiter(given string) (string, error) {
	switch name := strings.ToLower(given); {
	case name == "tab" || name == `\t`:
		return "\t", nil
	case name == "space":
		return " ", nil
	case len(given) != 1 || given[0] >= utf8.RuneSelf || strings.ContainsAny(given, "\"\r\n"):
		return "", errors.New("give one ASCII character other than a quote or a line break, or the word tab or space")
	}
	return given, nil
}

// ParseDateOrder takes "dmy" or "mdy".
func ParseDateOrder(given string) (string, error) {
	if order := strings.ToLower(given); order == "dmy" || order == "mdy" {
		return order, nil
	}
	return "", errors.New("use one of dmy, mdy")
}

// ParseEncoding takes the name of an encoding that can be read.
func ParseEncoding(given string) (string, error) {
	_, err := text.Decode(strings.NewReader(""), given)
	return given, err
}

// ParseSpace takes the name of an id space. With a colon, two ids could share a key.
func ParseSpace(given string) (string, error) {
	if strings.Contains(given, ":") {
		return "", errors.New("give a name with no colon")
	}
	return given, graph.CheckName("id space", given)
}

// ParseLabels takes a label, or several as A:B.
func ParseLabels(given string) ([]string, error) {
	labels := strings.Split(given, ":")
	for _, label := range labels {
		if err := graph.CheckName("label", label); err != nil {
			return nil, err
		}
	}
	return labels, nil
}

// ParseType takes the type of edges.
func ParseType(given string) (string, error) { return given, graph.CheckName("type", given) }

// ParseColumns takes headings, as a row of CSV.
func ParseColumns(given string) ([]string, error) {
	reader := csv.NewReader(strings.NewReader(given))
	reader.TrimLeadingSpace = true
	headings, err := reader.Read()
	if err != nil {
		return nil, errors.New("give headings with commas between, such as id,name")
	}
	return headings, nil
}

func asWritten(given string) (string, error) { return given, nil }

func parseBool(given string) (bool, error) {
	switch strings.ToLower(given) {
	case "true", "yes":
		return true, nil
	case "false", "no":
		return false, nil
	}
	return false, errors.New("give true or false")
}

func parseReadable(given string) (Format, error) {
	c, err := Format(strings.ToLower(given)).codec()
	if err != nil || !c.readable() {
		return "", fmt.Errorf("use one of %s", listed(Readable()))
	}
	return c.name, nil
}
