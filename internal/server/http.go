package server

import (
	"fmt"
	"net/http"
	"net/http/pprof"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/graftdb/graft/internal/console"
	"github.com/graftdb/graft/internal/httpapi"
)

const (
	consoleRoute = "/"
	queryRoute   = "/v1/query"
	statusRoute  = "/v1/status"
	metricsRoute = "/metrics"
	healthRoute  = "/healthz"
	readyRoute   = "/readyz"
	pprofRoute   = "/debug/pprof/"
)

// httpRoutes lists all that the client port can serve over HTTP.
func httpRoutes() []string {
	return []string{consoleRoute, queryRoute, statusRoute, metricsRoute, healthRoute, readyRoute, pprofRoute}
}

func methodOf(route string) string {
	if route == queryRoute {
		return http.MethodPost
	}
	return http.MethodGet
}

func (s *Server) httpHandler(config Config, api *service) http.Handler {
	limits := api.admission.limits
	queries := httpapi.New(httpapi.Options{MaxRequestBytes: limits.MaxRequestBytes, MaxHeldBytes: limits.QueryMemoryTotal, MaxStall: limits.MaxStall})
	handlers := map[string]http.Handler{
		consoleRoute: console.Handler(),
		queryRoute: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			queries.Query(w, r, runner{service: api, operation: queryRoute, caller: callerIn(r.Context())})
		}),
		statusRoute: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			httpapi.WriteStatus(w, config.ID, s.node.Status(r.Context()))
		}),
		metricsRoute: promhttp.HandlerFor(s.metrics.registry, promhttp.HandlerOpts{MaxRequestsInFlight: 8, ErrorHandling: promhttp.ContinueOnError}),
		healthRoute:  probe(s.node.Err),
		readyRoute:   probe(s.health.readiness),
		pprofRoute:   answerWith(http.StatusNotFound, "Profiles are off. Start the member with --pprof."),
	}
	if config.Pprof {
		handlers[pprofRoute] = profiles()
	}
	sites := httpapi.Sites{Encrypted: config.encrypts(), Names: config.HTTPHosts, Members: s.node.ClientAddresses}
	mux := http.NewServeMux()
	for _, route := range httpRoutes() {
		handler := api.guard.protect(route, only(methodOf(route), handlers[route]))
		if route != healthRoute && route != readyRoute { // These tell nothing, and load balancers ask under any name.
			handler = sites.Protect(handler)
		}
		mux.Handle(route, handler)
	}
	return mux
}

func only(method string, handler http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.Method == method || r.Method == http.MethodHead && method == http.MethodGet {
			handler.ServeHTTP(w, r)
			return
		}
		w.Header().Set("Allow", method)
		answerWith(http.StatusMethodNotAllowed, fmt.Sprintf("This path takes %s. A query goes to POST %s.", method, queryRoute))(w, r)
	}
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
