package server_test

import (
	"os"
	"strings"
	"testing"

	"github.com/graftdb/graft/internal/server"
)

func TestConfigCheck(t *testing.T) {
	valid := server.Config{ID: "n1", DataDir: t.TempDir(), Listen: "127.0.0.1:0", PeerListen: "127.0.0.1:0"}
	must(t, valid.Check())
	for want, spoil := range map[string]func(*server.Config){
		"is a file":                     func(c *server.Config) { c.DataDir = os.Args[0] },
		"--peer-listen must be":         func(c *server.Config) { c.PeerListen = "" },
		"give each a port of its own":   func(c *server.Config) { c.Listen, c.PeerListen = "127.0.0.1:1", "127.0.0.1:1" },
		"--advertise must be":           func(c *server.Config) { c.Advertise = "db1:0" },
		"--peer-advertise must be":      func(c *server.Config) { c.PeerAdvertise = "db1" },
		"n1 in --peers must be":         func(c *server.Config) { c.Peers = map[string]string{"n1": "db1:99999"} },
		"reachable from other machines": func(c *server.Config) { c.PeerListen = "[::]:0" },
	} {
		config := valid
		spoil(&config)
		if err := config.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	valid.Listen, valid.Insecure = "0.0.0.0:0", true
	must(t, valid.Check())
}
