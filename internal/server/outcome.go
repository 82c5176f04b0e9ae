package server

import (
	"errors"
	"fmt"

	"google.golang.org/protobuf/proto"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/replication"
	"github.com/graftdb/graft/storage"
)

func checkRequestID(id *graftv1.RequestId) error {
	if id != nil && (len(id.GetClient()) != len(replication.RequestID{}.Client) || id.GetSince() == nil) {
		return fmt.Errorf("%w: a request id needs 16 bytes of client, and a position from GetPosition as since", graph.ErrInvalid)
	}
	return nil
}

// asWriteFailure gives an error of the node its outcome.
func asWriteFailure(err error) error {
	switch {
	case err == nil || errors.As(err, &failure{}):
		return err
	case errors.Is(err, replication.ErrOutcomeUnknown):
		return writeFailure(err, graftv1.Outcome_OUTCOME_UNKNOWN)
	default:
		return writeFailure(err, graftv1.Outcome_OUTCOME_NOT_ATTEMPTED)
	}
}

// commitOnce has commit run a write under id; run is nil if commit supplies its
// own. The answer that the request table keeps is a Reply without a position.
func commitOnce(
	id *graftv1.RequestId, run func(*storage.Tx) ([]*graftv1.OperationResult, error), commit func(replication.Write) (replication.Outcome, error),
) (*graftv1.WriteResponse, error) {
	if err := checkRequestID(id); err != nil {
		return nil, writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED)
	}
	var results []*graftv1.OperationResult
	var reply *graftv1.Reply // stays nil if an earlier attempt ran the write
	outcome, err := commit(replication.Write{
		ID: toRequestID(id),
		Run: func(tx *storage.Tx) (err error) {
			results, err = run(tx)
			return err
		},
		Answer: func(err error) []byte {
			if reply = toReply(results, err); id == nil {
				return nil // no retry can ask for it
			}
			return encodeAnswer(reply)
		},
	})
	if err != nil {
		return nil, err
	}
	return fromOutcome(outcome, reply)
}

func toReply(results []*graftv1.OperationResult, err error) *graftv1.Reply {
	if err != nil {
		return &graftv1.Reply{Response: &graftv1.Reply_Failure{Failure: writeFailure(err, graftv1.Outcome_OUTCOME_NOT_COMMITTED).Failure}}
	}
	return &graftv1.Reply{Response: &graftv1.Reply_Write{Write: &graftv1.WriteResponse{Results: results}}}
}

func encodeAnswer(reply *graftv1.Reply) []byte {
	answer, _ := proto.Marshal(reply) // fails only on text that is not UTF-8
	return answer
}

// fromOutcome decodes the outcome's answer, unless it is given as reply.
func fromOutcome(outcome replication.Outcome, reply *graftv1.Reply) (*graftv1.WriteResponse, error) {
	if reply == nil {
		reply = &graftv1.Reply{}
		if err := proto.Unmarshal(outcome.Answer, reply); err != nil || reply.GetResponse() == nil {
			return nil, fmt.Errorf("%w: its recorded answer cannot be read", replication.ErrOutcomeUnknown)
		}
	}
	position := &graftv1.Position{History: outcome.History, Revision: outcome.Revision}
	if f := reply.GetFailure(); f != nil {
		f.Detail.Position = position
		return nil, failure{f}
	}
	reply.GetWrite().Position = position
	return reply.GetWrite(), nil
}

func toRequestID(id *graftv1.RequestId) *replication.RequestID {
	if id == nil {
		return nil
	}
	return &replication.RequestID{
		Client: [16]byte(id.GetClient()), Sequence: id.GetSequence(), FinishedBelow: id.GetFinishedBelow(),
		History: id.GetSince().GetHistory(), Since: id.GetSince().GetRevision(),
	}
}
