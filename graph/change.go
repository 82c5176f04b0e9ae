package graph

// A ChangeKind says what a Change does. The numbers are stored on disk.
type ChangeKind uint8

// The kinds of change, with the fields of Change that each uses.
const (
	NodeCreated     ChangeKind = iota + 1 // Node, Name (the key)
	NodeDeleted                           // Node, Name (the key), Labels
	LabelAdded                            // Node, Name
	LabelRemoved                          // Node, Name
	NodePropertySet                       // Node, Name, Value (null removes)
	EdgeCreated                           // Edge, Name (the type), Node (the source), To
	EdgeDeleted                           // Edge, Name (the type), Node (the source), To
	EdgePropertySet                       // Edge, Name, Value (null removes)
)

// A Change is one step of a committed transaction. It names elements by id and
// states the result, so that applying it takes no query logic; a deletion also
// says what vanished.
type Change struct {
	Kind     ChangeKind
	Node, To NodeID
	Edge     EdgeID
	Name     string
	Labels   []string
	Value    Value
}
