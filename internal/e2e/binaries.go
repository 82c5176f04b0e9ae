//go:build unix

// Package e2e runs Graft's programs as real processes, for tests. Whatever a test
// starts is killed when it ends, and its output is shown if the test has failed.
package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"

	_ "github.com/graftdb/graft/internal/cli" // So that a change to the programs voids cached test results.
	"github.com/graftdb/graft/internal/testkit"
)

// Binaries holds the paths of the programs.
type Binaries struct{ Graft, Node string }

// Build compiles the programs into dir, with the race detector if the caller has it.
func Build(dir string) (Binaries, error) {
	args := []string{"build", "-buildvcs=false", "-o", dir}
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		args = append(args, "-race")
	}
	build := exec.Command("go", append(args, "./cmd/graft", "./cmd/node")...)
	build.Dir = testkit.Root()
	if output, err := build.CombinedOutput(); err != nil {
		return Binaries{}, fmt.Errorf("building the programs: %w\n%s", err, output)
	}
	b := Binaries{Graft: filepath.Join(dir, "graft"), Node: filepath.Join(dir, "graft-node")}
	return b, os.Rename(filepath.Join(dir, "node"), b.Node)
}
