package syntax

import (
	"strings"
	"unicode/utf8"
)

// Keywords returns the words of the language, in upper case and in order.
func Keywords() []string {
	return strings.Fields(`ALL AND ANY AS ASC ASCENDING BY CALL CASE COLLECT CONSTRAINT CONSTRAINTS CONTAINS COUNT
		CREATE CSV DATABASES DELETE DESC DESCENDING DETACH DISTINCT DROP ELSE END ENDS EXISTS EXPLAIN FALSE
		FIELDTERMINATOR FOR FOREACH FROM FUNCTIONS HEADERS IF IN INDEX INDEXES IS KEY LIMIT LOAD MATCH MERGE NODE
		NODETACH NOT NULL OF OFFSET ON OPTIONAL OR ORDER PROCEDURES PROFILE RANGE RELATIONSHIP REMOVE REQUIRE RETURN
		ROWS SET SHORTEST SHOW SKIP STARTS TERMINATE TEXT THEN TRANSACTIONS TRUE UNION UNIQUE UNWIND WHEN WHERE WITH
		XOR YIELD`)
}

// Quote returns a name as it can be written in any place of a query: in backticks, if it needs them.
func Quote(name string) string {
	if isReserved(keywordForm(name)) {
		return backticks(name)
	}
	return quoteKey(name)
}

// quoteKey is Quote for labels, keys and parameters, which no keyword can be taken for.
func quoteKey(name string) string {
	if first, _ := utf8.DecodeRuneInString(name); !startsName(first) || nameEnd(name, 0) < len(name) {
		return backticks(name)
	}
	return name
}

func backticks(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }

// keywordForm returns s in upper case, or "" if it is not ASCII, as all keywords are.
func keywordForm(s string) string {
	if utf8.RuneCountInString(s) != len(s) {
		return ""
	}
	return strings.ToUpper(s)
}

// isReserved reports whether an expression takes a word for a keyword,
// unless the query has declared a variable of that name before.
func isReserved(upper string) bool {
	switch upper {
	case "NULL", "TRUE", "FALSE", "INF", "INFINITY", "NAN", "NOT", "CASE", "WHEN", "THEN", "ELSE", "DISTINCT",
		"AND", "OR", "XOR", "AS", "IN", "IS", "WHERE",
		"MATCH", "RETURN", "WITH", "UNWIND", "UNION", "CREATE", "MERGE", "SET", "REMOVE", "DELETE":
		return true
	}
	return false
}
