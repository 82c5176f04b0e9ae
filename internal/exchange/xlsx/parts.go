package xlsx

import (
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"strconv"
	"strings"
)

// escapedRune is how a workbook writes a character that XML cannot hold.
var escapedRune = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// eachElement visits the elements of a part. A visit may consume its element.
func (b *book) eachElement(ctx context.Context, part string, visit func(*xml.Decoder, xml.StartElement) error) error {
	for _, file := range b.archive.File {
		if !strings.EqualFold(strings.ReplaceAll(file.Name, `\`, "/"), part) {
			continue
		}
		contents, err := file.Open()
		if err != nil {
			return err
		}
		defer contents.Close()
		for decoder := xml.NewDecoder(contents); ctx.Err() == nil; {
			token, err := decoder.Token()
			if errors.Is(err, io.EOF) {
				return nil
			} else if element, ok := token.(xml.StartElement); ok {
				err = visit(decoder, element)
			}
			if err != nil {
				return err
			}
		}
		return ctx.Err()
	}
	return fmt.Errorf("the part %q is missing", part)
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// readParts finds each sheet's part, and reads the strings that they share.
func (b *book) readParts(ctx context.Context) error {
	targets, stringsPart := map[string]string{}, ""
	err := b.eachElement(ctx, "xl/_rels/workbook.xml.rels", func(_ *xml.Decoder, e xml.StartElement) error {
		target, absolute := strings.CutPrefix(attribute(e, "Target"), "/")
		if !absolute {
			target = path.Join("xl", target)
		}
		if targets[attribute(e, "Id")] = target; strings.HasSuffix(attribute(e, "Type"), "/sharedStrings") {
			stringsPart = target
		}
		return nil
	})
	if err != nil {
		return err
	}
	b.parts = map[string]string{}
	err = b.eachElement(ctx, "xl/workbook.xml", func(_ *xml.Decoder, e xml.StartElement) error {
		if e.Name.Local == "sheet" {
			b.parts[attribute(e, "name")] = targets[attribute(e, "id")]
		}
		return nil
	})
	if err != nil || stringsPart == "" {
		return err
	}
	return b.eachElement(ctx, stringsPart, func(decoder *xml.Decoder, e xml.StartElement) error {
		if e.Name.Local != "si" {
			return nil
		}
		item, err := readContent(decoder)
		b.strings = append(b.strings, item.text)
		return err
	})
}

// A content is what is inside a cell or a shared string.
type content struct {
	text      string
	isFormula bool
}

// readContent consumes the present element. It joins the runs of rich text, and
// leaves out their phonetic guides.
func readContent(decoder *xml.Decoder) (c content, err error) {
	var text []byte
	inText := false
	for depth := 1; depth > 0; {
		token, err := decoder.Token()
		switch t := token.(type) {
		case xml.StartElement:
			if name := t.Name.Local; name == "rPh" || name == "f" || name == "extLst" {
				c.isFormula, err = c.isFormula || name == "f", decoder.Skip()
			} else {
				depth, inText = depth+1, name == "v" || name == "t"
			}
		case xml.EndElement:
			depth, inText = depth-1, false
		case xml.CharData:
			if inText {
				text = append(text, t...)
			}
		}
		if err != nil {
			return c, err
		}
	}
	if c.text = string(text); strings.Contains(c.text, "_x") {
		c.text = escapedRune.ReplaceAllStringFunc(c.text, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16) // The pattern has four hex digits.
			return string(rune(code))
		})
	}
	return c, nil
}
