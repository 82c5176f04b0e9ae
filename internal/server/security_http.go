package server

import (
	"net"
	"net/http"

	"github.com/graftdb/graft/internal/httpapi"
)

// protect returns the handler of an HTTP route, such as "/metrics", behind its authorization.
func (g *guard) protect(route string, handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx := r.Context()
		local, _ := ctx.Value(http.LocalAddrContextKey).(net.Addr)
		caller, err := g.callerOn(local, r.Header.Get("Authorization"))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest) // with no challenge, which would invite a password in clear
		} else if ctx, _, err = g.admit(ctx, route, caller); err != nil {
			httpapi.WriteError(w, asWriteFailure(err))
		} else {
			handler.ServeHTTP(w, r.WithContext(ctx))
		}
	})
}
