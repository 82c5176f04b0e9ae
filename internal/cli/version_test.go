package cli

import (
	"runtime"
	"strings"
	"testing"
)

func TestVersionAndCompletion(t *testing.T) {
	for args, want := range map[string]string{
		"version":                         runtime.Version(),
		"completion bash":                 "__start_graft",
		"completion zsh":                  "#compdef graft",
		"completion fish":                 "complete -c graft",
		"__complete member tr":            "transfer",
		"__complete node get a --read st": "stale",
	} {
		if o := run(t, strings.Fields(args)...); o.status != exitDone || !strings.Contains(o.stdout, want) {
			t.Errorf("%s: exit %d, %.200q, %q", args, o.status, o.stdout, o.stderr)
		}
	}
}
