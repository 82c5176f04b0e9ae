package format

import "strconv"

// ReadOptions says what an input cannot say for itself. The zero value suits most.
// Errors call each option by its flag.
type ReadOptions struct {
	// Encoding (--encoding) names the encoding, such as "iso-8859-2", of text that
	// is not UTF-8, UTF-16 or Windows-1252. A byte-order mark overrides it.
	Encoding string
	// DecimalComma (--decimal-comma) reads 1,234 as a fraction and 1.234 as a
	// thousand and more, where the file leaves that open.
	DecimalComma bool
	// PlainNumbers says that a table's unquoted numbers have a decimal point and no
	// grouping, whatever its other cells suggest.
	PlainNumbers bool
	// KeyType (--key-type) is "string" or empty, "int64", "int32", "uint64" or "uuid".
	KeyType string
	// WeightType (--weight-type) is the type of a snapshot's or CSR file's weights.
	WeightType WeightType
	// Dialect (--dialect) is LORASNAP's: "A" or empty, or "B".
	Dialect string

	// Name (NAME=FILE) is a label for the input's nodes, or several as A:B, and the
	// type of those of its edges that have none. It comes before Labels and Type.
	Name string
	// Labels (--label) are added to every node, where there is no Name.
	Labels []string
	// Type (--type) is that of edges that have none, where there is no Name.
	Type string

	TableOptions

	// Space tells this input from the others of an import. It is empty if there
	// are none.
	Space string
	// EndsHaveSpaces means that the user gave --from-space or --to-space.
	EndsHaveSpaces bool
}

// TableOptions is the part of ReadOptions that is about rows and columns. A
// column is named by its heading, in any case.
type TableOptions struct {
	Delimiter      string   // --delimiter: one ASCII character
	ArrayDelimiter string   // --array-delimiter: between the items of a list; the default is ;
	Columns        []string // --columns: the headings of a file that has no header
	HeaderFile     string   // the path of a file that holds the header instead
	Null           []string // --null: texts that stand for no value
	DateOrder      string   // --date-order: "dmy" or "mdy", for dates such as 03/04/2025

	KeyColumn               string            // --key
	FromColumn, ToColumn    string            // --from-column, --to-column
	LabelColumn, TypeColumn string            // --label-column, --type-column
	Types                   map[string]string // --column-type HEADING=TYPE, as in a typed header; "ignore" leaves the column out
}

// Keyless names the node that has no key, and this id within the input.
func (o ReadOptions) Keyless(id uint64) Ref { return o.KeylessNamed(strconv.FormatUint(id, 10)) }

// KeylessNamed is Keyless for an id that is text.
func (o ReadOptions) KeylessNamed(id string) Ref { return keylessMark + InSpace(o.Space, Ref(id)) }

// IDKey makes a key of an id that is unique only within the input.
func (o ReadOptions) IDKey(id uint64) Ref { return InSpace(o.Space, Ref(strconv.FormatUint(id, 10))) }

// InSpace returns the key of an id that is unique only within a space, if there is one.
func InSpace(space string, id Ref) Ref {
	if space == "" {
		return id
	}
	return Ref(space) + ":" + id
}

// WriteOptions adjusts an output. Errors call each option by its flag.
type WriteOptions struct {
	// Weight (--weight) is the edge property to write as the weight, if any.
	Weight string
	// WeightType (--weight-type) is its type in the file. The default is float64.
	WeightType WeightType
	// Lossy (--lossy) allows leaving out what the format cannot hold.
	Lossy bool
	// Spreadsheet (--spreadsheet) keeps a spreadsheet from taking CSV text for a formula.
	Spreadsheet bool
}
