package graph

// A ChangeKind says what a Change does. The numbers are stored on disk.
type ChangeKind uint8

// The kinds of change, with the fields of Change that each has beside those of
// its node or edge.
const (
	NodeCreated     ChangeKind = iota + 1
	NodeDeleted                // Its labels and properties go with it; its edges have gone before.
	LabelAdded                 // Name
	LabelRemoved               // Name
	NodePropertySet            // Name, Value
	EdgeCreated
	EdgeDeleted
	EdgePropertySet // Name, Value
	Defined         // Definition. It replaces an index of that name that becomes unique.
	Dropped         // Definition
	KeySet          // OldKey. Key is the new one, and either may be empty.
)

// String returns a name such as "node_created".
func (k ChangeKind) String() string {
	if k < NodeCreated || k > KeySet {
		return "unknown kind"
	}
	return [...]string{
		"node_created", "node_deleted", "label_added", "label_removed", "node_property_set",
		"edge_created", "edge_deleted", "edge_property_set", "defined", "dropped", "key_set",
	}[k-NodeCreated]
}

// A Change is one step of a committed transaction. It states the result, so that
// applying it takes no query logic. It is about a node, an edge or a definition,
// and the fields of the other two are zero.
type Change struct {
	Kind ChangeKind

	Node NodeID
	// Key is the one that the node has at this step, or empty if it has none.
	Key    string
	OldKey string
	// Labels are sorted, and those that the node had at the end of the
	// transaction, or when it was deleted.
	Labels []string

	Edge     EdgeID
	Type     string
	From, To NodeID

	Definition *Definition

	Name  string // of the label or the property
	Value Value  // null removes the property
}
