package shell

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"strings"

	"github.com/graftdb/graft/client"
	"github.com/graftdb/graft/graph"
)

// assignment matches NAME => EXPR, and the older NAME: EXPR.
var assignment = regexp.MustCompile("(?s)^(`(?:[^`]|``)+`|[\\pL\\pN\\pM_]+)\\s*(?:=>|:)\\s*(\\S.*)$")

var errParamForm = errors.New("write :param NAME => EXPRESSION or :param {NAME: EXPRESSION, …}")

func (s *Session) param(ctx context.Context, argument string) error {
	switch match := assignment.FindStringSubmatch(argument); {
	case argument == "" || strings.EqualFold(argument, "list"):
		return s.Output.Params(s.Params)
	case strings.EqualFold(argument, "clear"):
		clear(s.Params)
		return nil
	case match != nil:
		value, err := s.evaluate(ctx, match[2])
		if err == nil {
			s.Params[strings.ReplaceAll(unquote(match[1]), "``", "`")] = value
		}
		return err
	case strings.HasPrefix(argument, "{") && strings.HasSuffix(argument, "}"):
		value, err := s.evaluate(ctx, argument)
		if err != nil {
			return err
		}
		members, isMap := value.(map[string]any)
		if !isMap {
			return errParamForm
		}
		maps.Copy(s.Params, members)
		return nil
	default:
		return errParamForm
	}
}

// evaluate has a member work out an expression, which may use the parameters so far.
func (s *Session) evaluate(ctx context.Context, expression string) (any, error) {
	var values []any
	err := s.query(ctx, "RETURN "+expression, func(rows *client.Rows) error {
		for len(values) < 2 && rows.Next() {
			values = append(values, rows.Values()...)
		}
		return rows.Err()
	})
	if err != nil {
		return nil, relocate(err, func(place) string { return "" })
	} else if len(values) != 1 {
		return nil, errParamForm
	} else if _, err := graph.ValueOf(values[0]); err != nil {
		return nil, fmt.Errorf("a parameter cannot have this value, nor hold a node, a relationship or a path: %w", err)
	}
	return values[0], nil
}
