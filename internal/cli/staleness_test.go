package cli

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/spf13/cobra"

	"github.com/graftdb/graft/client"
)

func TestMaxStalenessSetsTheLevel(t *testing.T) {
	const refused = client.Level(99)
	for args, want := range map[string]client.Level{
		"--read stale":                      client.Stale,
		"--max-staleness 5s":                client.StaleWithin(5 * time.Second),
		"--max-staleness 5s --read stale":   client.StaleWithin(5 * time.Second),
		"--max-staleness 0":                 client.Linearizable,
		"--max-staleness -1s":               refused,
		"--read session --max-staleness 5s": refused,
	} {
		var conn connection
		cmd := &cobra.Command{Run: func(*cobra.Command, []string) {}}
		conn.levelFlag(cmd)
		cmd.SetArgs(strings.Fields(args))
		cmd.SetOut(io.Discard)
		cmd.SetErr(io.Discard)
		if err := cmd.Execute(); (err != nil) != (want == refused) || err == nil && conn.options.Level != want {
			t.Errorf("%s gives %d, %v", args, conn.options.Level, err)
		}
	}
}
