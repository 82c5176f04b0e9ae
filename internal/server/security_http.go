package server

import (
	"net"
	"net/http"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

// protect returns the handler of an HTTP route, such as "/metrics", behind its authorization.
func (g *guard) protect(route string, handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx := r.Context()
		local, _ := ctx.Value(http.LocalAddrContextKey).(net.Addr)
		caller, err := g.callerOn(local, r.Header.Get("Authorization"))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest) // with no challenge, which would invite a password in clear
			return
		}
		if ctx, _, err = g.admit(ctx, route, caller); err == nil {
			handler.ServeHTTP(w, r.WithContext(ctx))
			return
		}
		status := http.StatusServiceUnavailable
		switch toFailure(err).Detail.GetReason() {
		case graftv1.Reason_REASON_UNAUTHENTICATED:
			w.Header().Set("WWW-Authenticate", `Basic realm="Graft", charset="UTF-8"`)
			status = http.StatusUnauthorized
		case graftv1.Reason_REASON_DENIED:
			status = http.StatusForbidden
		}
		http.Error(w, err.Error(), status)
	})
}
