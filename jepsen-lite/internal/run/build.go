//go:build unix

package run

import (
	"context"
	"debug/buildinfo"
	"fmt"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
)

// Build compiles graft into dir, as a release or as the test build.
func Build(ctx context.Context, dir string, testBuild bool) (program string, err error) {
	program, tags := filepath.Join(dir, "graft"), ""
	if testBuild {
		program, tags = program+"-chaos", "chaos"
	}
	build := exec.CommandContext(ctx, "go", "build", "-buildvcs=false", "-tags="+tags, "-o", program, "github.com/graftdb/graft/cmd/graft")
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("building graft, which needs Go and a clone as the working directory: %w\n%s", err, output)
	}
	return program, nil
}

// CheckProgram fails if a run needs the test build, and program is not one.
// Its faults would silently do nothing.
func CheckProgram(program string, testBuild bool) error {
	info, err := buildinfo.ReadFile(program)
	if err != nil {
		return err
	}
	if testBuild && !slices.Contains(info.Settings, debug.BuildSetting{Key: "-tags", Value: "chaos"}) {
		return fmt.Errorf("%s is not a test build, which planted bugs and the disk's faults need; build it with -tags chaos, or choose other --faults", program)
	}
	return nil
}
