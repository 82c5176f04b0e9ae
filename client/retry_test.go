package client

import (
	"strings"
	"testing"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
)

func TestSettledWriteIsNotCalledUnknown(t *testing.T) {
	var r retrier
	r.record(&member{address: "a:1"}, &failure{
		message: "the write may or may not be committed",
		detail:  &graftv1.ErrorDetail{Reason: graftv1.Reason_REASON_UNAVAILABLE, Outcome: graftv1.Outcome_OUTCOME_UNKNOWN},
	})
	if text := r.gaveUp().withOutcome(false).Error(); strings.Contains(text, "may not") || !strings.Contains(text, "was not committed") {
		t.Error(text)
	}
}
