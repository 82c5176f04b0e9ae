package kwal

// A Value is one of:
//
//	nil, bool, uint32 (a unique id), int64, float64, string
//	[]Value, Map
//	Date, Point, Duration
//	NodeRef, Node, Relationship, Path
type Value = any

// A Property is a named value.
type Property struct {
	Name  string
	Value Value
}

// A Map is read and written in bytewise order of name. Of repeated names, in
// a file or given to the writer, the last wins.
type Map []Property

// A Point is a place in WGS-84.
type Point struct{ Latitude, Longitude float64 }

// A Duration is not normalised, and any part may be negative.
type Duration struct {
	Months, Days int32
	Seconds      int64
}

// A NodeRef means something only inside the kglite process that wrote it.
type NodeRef uint32

// A Node is a node held as a value. It is no part of the logged graph.
type Node struct {
	ID         uint32
	Labels     []string
	Properties Map
}

// A Relationship is an edge held as a value.
type Relationship struct {
	ID, Start, End uint32
	Type           string
	Properties     Map
}

// A Path is a walk held as a value.
type Path struct {
	Nodes         []Node
	Relationships []Relationship
}

const (
	tagUniqueID uint32 = iota
	tagInt64
	tagFloat64
	tagString
	tagBool
	tagDate
	tagPoint
	tagNull
	tagNodeRef
	tagDuration
	tagNode
	tagRelationship
	tagPath
	tagList
	tagMap
)
