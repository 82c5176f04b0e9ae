//go:build ignore

// Pack makes zones.bin. In a folder with a release from https://www.iana.org/time-zones, run
//
//	zic -b slim -d ZONES africa antarctica asia australasia etcetera europe northamerica southamerica backward
//
// and then here
//
//	go run pack.go RELEASE ZONES
package main

import (
	"fmt"
	"io/fs"
	"log"
	"os"
	"slices"
	"strings"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: go run pack.go RELEASE ZONES")
	}
	const line = "%-40s%07d%07d\n"
	zones, starts := os.DirFS(os.Args[2]), map[string]int{}
	var index []string
	var data []byte
	err := fs.WalkDir(zones, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		rules, err := fs.ReadFile(zones, name)
		start, shared := starts[string(rules)]
		if !shared {
			start = len(data)
			starts[string(rules)], data = start, append(data, rules...)
		}
		index = append(index, fmt.Sprintf(line, name, start, start+len(rules)))
		return err
	})
	if err == nil {
		slices.Sort(index)
		head := fmt.Sprintf(line, os.Args[1], len(index), 0) + strings.Join(index, "")
		err = os.WriteFile("zones.bin", append([]byte(head), data...), 0o644)
	}
	if err != nil {
		log.Fatal(err)
	}
}
