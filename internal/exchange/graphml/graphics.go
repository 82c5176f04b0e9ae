package graphml

import (
	"encoding/xml"
	"strings"
)

// A graphicsReader finds the text of labels in the XML that yEd puts inside data.
type graphicsReader struct {
	found    bool
	captions []string
	// looks counts the ways in which a group is drawn. The first is the open
	// group, and the others have placeholders such as "Folder 1".
	looks int
}

func (g *graphicsReader) read(s *scanner, e xml.StartElement) error {
	g.found = true
	descend := func(child xml.StartElement) error { return g.read(s, child) }
	switch e.Name.Local {
	case "GroupNode", "GenericGroupNode":
		g.looks++
	case "Label":
		g.add(attribute(e, "Text"))
	case "NodeLabel", "EdgeLabel", "Label.Text":
		caption, err := s.text(descend)
		g.add(caption)
		return err
	}
	return s.children(false, descend)
}

func (g *graphicsReader) add(caption string) {
	if caption = strings.TrimSpace(caption); caption != "" && g.looks <= 1 {
		g.captions = append(g.captions, caption)
	}
}
