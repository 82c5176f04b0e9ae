package exchange

import (
	"encoding/xml"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/format"
	"github.com/graftdb/graft/internal/exchange/text"
)

// maxSampleLines is how many lines are looked at to tell an edge list from a table.
const maxSampleLines = 2000

var (
	jsonStart  = regexp.MustCompile(`^((//|#|\x60{3})[^\r\n]*[\r\n]\s*)*(\{\s*["}]|\[\s*(\{|\[\s*[\d"]|\]\s*$))`)
	dotStart   = regexp.MustCompile(`(?i)^(\s|(//|#)[^\n]*\n|/\*(?s:.*?)\*/)*(strict\s+)?(di)?graph(\s+("[^"\n]*"|[\pL\w.]+))?\s*\{`)
	gmlStart   = regexp.MustCompile(`^((Creator|Version)\b[^\n]*\n\s*)*graph\s*\[\s`)
	pajekStart = regexp.MustCompile(`(?i)^(\*network[^\n]*\n\s*)?\*vertices\s+\d`)
)

// sampleText returns the start of a file in UTF-8, up to the end of a line if it has one.
func sampleText(path, encoding string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	decoded, err := text.Decode(file, encoding)
	if err != nil {
		return "", err
	}
	data, err := decoded.Sample()
	sample := string(data)
	if end := strings.LastIndexAny(sample, "\r\n"); len(sample) == text.SampleBytes && strings.TrimSpace(sample[:end+1]) != "" {
		sample = sample[:end]
	}
	return sample, err
}

func isBlank(path, encoding string) bool {
	sample, err := sampleText(path, encoding)
	return err == nil && len(sample) < text.SampleBytes && strings.TrimSpace(sample) == ""
}

// sampleLines returns the first lines that are not blank.
func sampleLines(sample string) (lines []string) {
	for line := range strings.FieldsFuncSeq(sample, func(r rune) bool { return r == '\r' || r == '\n' }) {
		if strings.TrimSpace(line) != "" {
			lines = append(lines, line)
		}
		if len(lines) == maxSampleLines {
			break
		}
	}
	return lines
}

// detectText tells the format of text. named is what the file's name suggests, if anything.
func detectText(sample string, named Format, opts format.TableOptions) (Format, error) {
	sample = strings.TrimSpace(sample)
	lines := sampleLines(sample)
	root, isXML := xmlRoot(sample, lines)
	switch {
	case opts.HeaderFile != "":
		return CSV, nil
	case isXML && (root == "graphml" || root == ""):
		return GraphML, nil
	case isXML:
		return "", format.Invalidf("this is XML of the kind %s, which is not read; save the graph as GraphML", format.Excerpt(root))
	case jsonStart.MatchString(sample):
		return JSONL, nil
	case dotStart.MatchString(sample):
		return DOT, nil
	case gmlStart.MatchString(sample), pajekStart.MatchString(sample):
		return "", format.Invalidf("GML and Pajek files are not read; save the graph as GraphML")
	case named == AdjList:
		return AdjList, nil
	case len(lines) == 0 && slices.Contains([]Format{JSONL, GraphML, EdgeList}, named):
		return named, nil
	case len(opts.Columns) > 0 && named != EdgeList && (opts.Delimiter != "" || strings.ContainsAny(sample, ",;|\t")):
		return CSV, nil
	default:
		return detectRows(lines, named)
	}
}

// xmlRoot returns the name of the first element, if the sample reaches it. A
// title in angle brackets above a table is not XML.
func xmlRoot(sample string, lines []string) (root string, isXML bool) {
	if !strings.HasPrefix(sample, "<") {
		return "", false
	}
	decoder := xml.NewDecoder(strings.NewReader(sample))
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	declared := strings.HasPrefix(sample, "<?xml") || strings.HasPrefix(sample, "<!DOCTYPE")
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return "", declared || strings.HasPrefix(sample, "<graphml")
		}
		if element, ok := token.(xml.StartElement); ok {
			allTags := !slices.ContainsFunc(lines[:min(len(lines), 3)], func(line string) bool { return !strings.HasSuffix(strings.TrimSpace(line), ">") })
			return element.Name.Local, declared || allTags || element.Name.Local == "graphml" || strings.Contains(sample[:decoder.InputOffset()], "xmlns")
		}
	}
}
