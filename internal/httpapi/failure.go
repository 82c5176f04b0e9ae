package httpapi

import (
	"encoding/json"
	"errors"
	"net/http"
	"strings"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
)

type failure struct {
	Reason  string `json:"reason"`
	Message string `json:"message"`
	Outcome string `json:"outcome"`
	Line    uint32 `json:"line,omitempty"`
	Column  uint32 `json:"column,omitempty"`
}

// detailed is an error of the server's.
type detailed interface {
	error
	GetDetail() *graftv1.ErrorDetail
}

// WriteError answers with an error that has the method GetDetail of a graftv1.Failure, or else is the request's own fault.
func WriteError(w http.ResponseWriter, err error) {
	detail := &graftv1.ErrorDetail{Reason: graftv1.Reason_REASON_INVALID}
	if d, ok := errors.AsType[detailed](err); ok {
		detail = d.GetDetail()
	} else if errors.Is(err, graph.ErrLimit) {
		detail.Reason = graftv1.Reason_REASON_LIMIT
	}
	f := failure{
		Reason: strings.ToLower(strings.TrimPrefix(detail.GetReason().String(), "REASON_")), Message: err.Error(), Outcome: "not_committed",
		Line: detail.GetQuery().GetLine(), Column: detail.GetQuery().GetColumn(),
	}
	status := statusOf(detail.GetReason())
	switch outcome := detail.GetOutcome(); outcome {
	case graftv1.Outcome_OUTCOME_UNKNOWN, graftv1.Outcome_OUTCOME_COMMITTED, graftv1.Outcome_OUTCOME_PARTLY_COMMITTED:
		// Proxies and libraries repeat a request after 503.
		f.Outcome, status = strings.ToLower(strings.TrimPrefix(outcome.String(), "OUTCOME_")), http.StatusInternalServerError
	}
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", `Basic realm="Graft", charset="UTF-8"`)
	}
	beginJSON(w, status)
	_ = json.NewEncoder(w).Encode(map[string]failure{"error": f})
}

func statusOf(reason graftv1.Reason) int {
	switch reason {
	case graftv1.Reason_REASON_UNAUTHENTICATED:
		return http.StatusUnauthorized
	case graftv1.Reason_REASON_DENIED:
		return http.StatusForbidden
	case graftv1.Reason_REASON_EXISTS, graftv1.Reason_REASON_CONSTRAINT, graftv1.Reason_REASON_HAS_EDGES, graftv1.Reason_REASON_CONFLICT:
		return http.StatusConflict
	case graftv1.Reason_REASON_NO_QUORUM, graftv1.Reason_REASON_UNAVAILABLE, graftv1.Reason_REASON_OVERLOADED, graftv1.Reason_REASON_INTERRUPTED:
		return http.StatusServiceUnavailable
	case graftv1.Reason_REASON_INTERNAL:
		return http.StatusInternalServerError
	default:
		return http.StatusBadRequest
	}
}
