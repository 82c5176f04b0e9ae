package server

import (
	"testing"

	"github.com/graftdb/graft/internal/testkit"
)

func TestRoutesStay(t *testing.T) {
	var lines []string
	for _, route := range httpRoutes() {
		lines = append(lines, methodOf(route)+" "+route)
	}
	testkit.KeepsPromises(t, "routes.txt", lines)
}
