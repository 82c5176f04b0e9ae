// Package tzdb is the IANA time-zone database in its default form, which is in
// the public domain. Package time prefers the machine's own files, so members could
// disagree; and its copy adds the "backzone" history before 1970, which openCypher's does not.
package tzdb

import (
	_ "embed" // for the database
	"sort"
	"strconv"
	"strings"
	"time"
)

// database is lines of fixed width, and then TZif data. The first line has the
// release and the number of zones. One follows for each zone, in order of name,
// with the start and end of its data. pack.go writes it.
//
//go:embed zones.bin
var database string

const (
	nameWidth   = 40
	numberWidth = 7
	lineWidth   = nameWidth + 2*numberWidth + 1
)

func nameAt(line int) string { return strings.TrimRight(database[line*lineWidth:][:nameWidth], " ") }

func numberAt(line, column int) int {
	n, _ := strconv.Atoi(database[line*lineWidth+nameWidth+column*numberWidth:][:numberWidth])
	return n
}

// Load returns the rules of a zone. It reads no file, and is quick enough to need no cache.
func Load(name string) (rules *time.Location, found bool) {
	count := numberAt(0, 0)
	i, found := sort.Find(count, func(i int) int { return strings.Compare(name, nameAt(i+1)) })
	if !found {
		return nil, false
	}
	data := database[(count+1)*lineWidth:]
	rules, err := time.LoadLocationFromTZData(name, []byte(data[numberAt(i+1, 0):numberAt(i+1, 1)]))
	return rules, err == nil
}
