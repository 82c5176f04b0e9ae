package server

import (
	"fmt"
	"net/http"
	"net/http/pprof"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

const (
	metricsRoute = "/metrics"
	healthRoute  = "/healthz"
	readyRoute   = "/readyz"
	pprofRoute   = "/debug/pprof/"
)

// httpRoutes lists all that the client port can serve over HTTP.
func httpRoutes() []string { return []string{metricsRoute, healthRoute, readyRoute, pprofRoute} }

func (s *Server) httpHandler(config Config, guard *guard) http.Handler {
	handlers := map[string]http.Handler{
		metricsRoute: promhttp.HandlerFor(s.metrics.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8, ErrorHandling: promhttp.ContinueOnError}),
		healthRoute:  probe(s.node.Err),
		readyRoute:   probe(s.health.readiness),
		pprofRoute:   answerWith(http.StatusNotFound, "Profiles are off. Start the member with --pprof."),
	}
	if config.Pprof {
		handlers[pprofRoute] = profiles()
	}
	mux := http.NewServeMux()
	for _, route := range httpRoutes() {
		mux.Handle("GET "+route, guard.protect(route, handlers[route]))
	}
	mux.Handle("GET /", answerWith(http.StatusNotFound, fmt.Sprintf(
		"This is the client port of a Graft member. Over HTTP it serves %s, %s and %s.\nFor the graph, use the graft command, a Neo4j driver or a gRPC client.",
		metricsRoute, healthRoute, readyRoute)))
	return mux
}

func newHTTPServer(handler http.Handler, logger hclog.Logger) *http.Server {
	return &http.Server{
		Handler: handler, MaxHeaderBytes: 64 << 10,
		ReadHeaderTimeout: greetingTimeout, ReadTimeout: 30 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute,
		ErrorLog: logger.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Warn}),
	}
}

// probe answers "ok", or 503 and what check finds.
func probe(check func() error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "no-store")
		if err := check(); err != nil {
			answerWith(http.StatusServiceUnavailable, err.Error())(w, r)
		} else {
			answerWith(http.StatusOK, "ok")(w, r)
		}
	}
}

func answerWith(status int, text string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/plain; charset=utf-8")
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.WriteHeader(status)
		_, _ = fmt.Fprintln(w, text)
	}
}

func profiles() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc(pprofRoute, pprof.Index)
	mux.HandleFunc(pprofRoute+"profile", pprof.Profile)
	mux.HandleFunc(pprofRoute+"symbol", pprof.Symbol)
	mux.HandleFunc(pprofRoute+"trace", pprof.Trace)
	return mux
}
