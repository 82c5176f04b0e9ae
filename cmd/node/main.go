// Graft-node runs one member of a Graft cluster, as graft serve does.
package main

import (
	"os"

	"github.com/graftdb/graft/internal/cli"
)

func main() {
	os.Exit(cli.RunNode(cli.SignalContext(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
