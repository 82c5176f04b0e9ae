package server

import (
	"context"

	"github.com/hashicorp/go-hclog"
)

func HTTPRoutes() []string { return httpRoutes() }

// AdmitWithoutAuth asks the most lenient guard there is.
func AdmitWithoutAuth(ctx context.Context, operation string) error {
	g, err := newGuard(Config{Logger: hclog.NewNullLogger()})
	if err == nil {
		_, _, err = g.admit(ctx, operation, nil)
	}
	return err
}
