package cli

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestFlagBeatsItsVariable(t *testing.T) {
	var size sizeFlag
	var peers peersFlag
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	id := flags.String("id", "", "")
	flags.Var(&size, "max-delta", "")
	flags.Var(&peers, "peers", "")
	t.Setenv("GRAFT_ID", "loser")
	t.Setenv("GRAFT_MAX_DELTA", "64MiB")
	t.Setenv("GRAFT_PEERS", "b=two:2, a=one:1")
	if err := flags.Parse([]string{"--id", "winner"}); err != nil {
		t.Fatal(err)
	}
	if err := setFromEnvironment(flags); err != nil || *id != "winner" || size != 64<<20 || peers.String() != "a=one:1,b=two:2" {
		t.Errorf("got %s, %d, %v, %v", *id, size, peers, err)
	}
	t.Setenv("GRAFT_MAX_DELTA", "1,5GiB")
	if err := setFromEnvironment(flags); err == nil || !strings.HasPrefix(err.Error(), "GRAFT_MAX_DELTA") {
		t.Errorf("got %v", err)
	}
	for _, bad := range []string{"a", "=one:1", "a=one:1,a=two:2"} {
		if new(peersFlag).Set(bad) == nil {
			t.Errorf("--peers %s was accepted", bad)
		}
	}
}

func TestPeerAddress(t *testing.T) {
	for listen, want := range map[string]string{
		"127.0.0.1:7687": "127.0.0.1:7787", "[::1]:9000": "[::1]:9100", ":1": ":101", "host:0": "host:0", "host:65500": "", "7687": "",
	} {
		if got, err := peerAddress(listen); got != want || (err != nil) != (want == "") {
			t.Errorf("%s gives %q, %v", listen, got, err)
		}
	}
}
