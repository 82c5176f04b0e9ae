package client

import (
	"context"
	"encoding/base64"
	"fmt"
	"net"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/status"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

func (o Options) checkCredentials() error {
	if (o.User == "") != (o.Password == "") || strings.Contains(o.User, ":") {
		return fmt.Errorf("%w: give both a user name, with no colon, and a password; or neither", graph.ErrInvalid)
	}
	return nil
}

// securityFor returns how to dial address, unless that would give away the password.
func (o Options) securityFor(address string) ([]grpc.DialOption, error) {
	transport := insecure.NewCredentials()
	if o.TLS != nil {
		transport = credentials.NewTLS(o.TLS)
	}
	options := []grpc.DialOption{grpc.WithTransportCredentials(transport), grpc.WithAuthority(address)}
	if o.TLS != nil && o.TLS.ServerName != "" {
		options = options[:1] // gRPC takes the name from there
	}
	if o.User == "" {
		return options, nil
	}
	host, _, _ := net.SplitHostPort(address)
	if o.TLS == nil && !o.AllowClearPassword && !strings.EqualFold(host, "localhost") && !net.ParseIP(host).IsLoopback() {
		return nil, fmt.Errorf("%w: the password would travel to %s in clear; use TLS, or allow that on a network that you trust", ErrUnauthenticated, address)
	}
	header := "Basic " + base64.StdEncoding.EncodeToString([]byte(o.User+":"+o.Password))
	return append(options, grpc.WithPerRPCCredentials(basicCredentials{"authorization": header})), nil
}

type basicCredentials map[string]string

func (c basicCredentials) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return c, nil
}

func (basicCredentials) RequireTransportSecurity() bool { return false }

// tlsProblem explains a handshake that failed in a way that repeating it will not
// cure. For any other error it is empty. gRPC passes on only the text.
func tlsProblem(err error) string {
	_, cause, _ := strings.Cut(status.Convert(err).Message(), "authentication handshake failed: ")
	cause = strings.TrimSuffix(cause, `"`)
	switch _, verdict, judged := strings.Cut(cause, "x509: "); {
	case judged:
		return "its TLS certificate is not accepted: " + strings.ReplaceAll(verdict, `\"`, `"`)
	case strings.Contains(cause, "does not look like a TLS handshake"):
		return "it does not use TLS"
	case strings.Contains(cause, "tls: "), strings.Contains(cause, "ALPN"):
		return "the TLS handshake failed: " + cause
	default:
		return ""
	}
}

// failure converts the error of an RPC to m. A member that TLS rules out is like
// one that is down, until that goes for all of them: then there is no point in retrying.
func (m *member) failure(err error) *failure {
	problem := tlsProblem(err)
	m.ruledOut.Store(problem != "")
	if problem == "" {
		return rpcFailure(err)
	}
	for _, other := range m.router.topology.Load().members {
		if !other.ruledOut.Load() {
			return &failure{message: problem, unsent: true}
		}
	}
	return &failure{
		message: fmt.Sprintf("cannot connect to %s: %s", m.address, problem), unsent: true,
		detail: &graftv1.ErrorDetail{Reason: graftv1.Reason_REASON_UNAUTHENTICATED, Outcome: graftv1.Outcome_OUTCOME_NOT_ATTEMPTED},
	}
}
