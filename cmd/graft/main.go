// Graft is the command line of the Graft graph database.
package main

import (
	"os"

	"github.com/graftdb/graft/internal/cli"
)

func main() {
	os.Exit(cli.Run(cli.SignalContext(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
