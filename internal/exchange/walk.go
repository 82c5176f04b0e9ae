package exchange

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/graftdb/graft/internal/exchange/packed"
	"github.com/graftdb/graft/storage/snapshot"
)

var (
	// prose matches the stems of text files that hold no data.
	prose = regexp.MustCompile(`(?i)^(readme|licen[cs]e|notice|copying|copyright|changelog|citation|sha\d*sums|md5sums?)\b|[-_.]readme$`)
	// machinePart matches the stems that Spark, Hadoop and pyarrow give the files of a table.
	machinePart = regexp.MustCompile(`(?i)^(part|data|chunk)[-_.](\w-)?\d|^[\d_]+$|^[\da-f]{32}-\d+$`)
)

// A fileRank says how surely a file in a folder holds data.
type fileRank int

const (
	notData fileRank = iota
	plainText
	graphFile
	listFile
	tableFile
)

func rankFile(name string, wanted Format) fileRank {
	name = packed.TrimSuffix(name)
	c, known := codecByName(name)
	isText := hasSuffix(name, ".txt") && !prose.MatchString(stem(name)) || filepath.Ext(name) == "" && machinePart.MatchString(name)
	switch {
	case isText:
		return plainText
	case !known || !c.readable() || c.name == Snapshot:
		return notData
	case wanted != "" && wanted != c.name:
		return notData
	case c.shape == table:
		return tableFile
	case c.shape == idList:
		return listFile
	default:
		return graphFile
	}
}

// isIncidental reports whether a name is hidden, or is one of a program's own workings.
func isIncidental(entry fs.DirEntry) bool {
	name := entry.Name()
	return strings.HasPrefix(name, ".") || strings.HasPrefix(name, "~$") ||
		entry.IsDir() && (strings.HasPrefix(name, "_") || hasSuffix(name, ".tmp", ".bak"))
}

type rankedFile struct {
	heldFile
	rank fileRank
}

// walkFolder lists what is in and under dir, by name. A folder that it does not enter is listed itself.
func walkFolder(ctx context.Context, dir string, wanted Format) (files []rankedFile, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		file := rankedFile{heldFile: heldFile{path: filepath.Join(dir, entry.Name())}}
		switch {
		case isIncidental(entry):
		case entry.IsDir() && !isStorage(file.path):
			more, err := walkFolder(ctx, file.path, wanted)
			if err != nil {
				return nil, err
			}
			files = append(files, more...)
			continue
		case rankFile(entry.Name(), wanted) != notData:
			if file.heldFile, err = statFile(file.path); err != nil {
				return nil, err
			} else if file.info.Mode().IsRegular() {
				file.rank = rankFile(entry.Name(), wanted)
			}
		}
		files = append(files, file)
	}
	return files, nil
}

// folderRequests returns a request for each data file in and under dir.
func folderRequests(ctx context.Context, dir string, opts ReadOptions) (requests []*request, err error) {
	wanted, _ := opts.Format.codec() // With no format, any will do.
	files, err := walkFolder(ctx, dir, wanted.name)
	if err != nil {
		return nil, err
	}
	best := plainText
	for _, file := range files {
		best = max(best, file.rank)
	}
	var leftOut []rankedFile
	for _, file := range files {
		if file.rank == best || file.rank == listFile || file.rank == graphFile && best != tableFile {
			r := newRequest(file.heldFile, opts)
			r.found, requests = true, append(requests, r)
		} else {
			leftOut = append(leftOut, file)
		}
	}
	if len(requests) == 0 {
		return nil, fmt.Errorf("%s is a folder with no data file, by their names, and no %s as a snapshot has; name the files to read", dir, snapshot.ManifestFile)
	}
	if len(leftOut) > 0 {
		requests[0].folderNotes = []string{leftOutNote(dir, leftOut)}
	}
	return requests, nil
}

// leftOutNote names first the files that are most like data.
func leftOutNote(dir string, files []rankedFile) string {
	const mostNamed = 6
	slices.SortStableFunc(files, func(a, b rankedFile) int { return int(b.rank - a.rank) })
	var names []string
	for _, file := range files[:min(len(files), mostNamed)] {
		name, _ := filepath.Rel(dir, file.path) // It was joined to dir.
		names = append(names, name)
	}
	more := ""
	if len(files) > mostNamed {
		more = fmt.Sprintf(" and %d more", len(files)-mostNamed)
	}
	return fmt.Sprintf("%s: left out %s%s; name a file to read it", dir, listed(names), more)
}
