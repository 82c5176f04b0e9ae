package httpapi

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"strings"
	"unicode/utf8"

	graftv1 "github.com/graftdb/graft/api/graft/v1"
	"github.com/graftdb/graft/graph"
	"github.com/graftdb/graft/internal/exchange/jsonvalue"
	"github.com/graftdb/graft/internal/exchange/text"
	"github.com/graftdb/graft/internal/query"
)

const requestShape = `send JSON such as {"query": "RETURN $n", "parameters": {"n": 1}}`

type request struct {
	query.Access
	text       string
	parameters map[string]graph.Value
	limit      int64
	typed      bool
}

// readRequest ignores the content type, which curl gets wrong by default. The check of Origin keeps forms out.
func readRequest(w http.ResponseWriter, r *http.Request, limit int64) (request, error) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, limit))
	switch {
	case errors.As(err, new(*http.MaxBytesError)):
		return request{}, fmt.Errorf("%w: the request has over %d bytes, which is what --max-request allows; split it", graph.ErrLimit, limit)
	case err != nil:
		return request{}, fmt.Errorf("%w: the request has not arrived whole: %w", graph.ErrInvalid, err)
	case utf8.Valid(body):
		return parseRequest(strings.TrimPrefix(string(body), "\uFEFF"))
	}
	if decoded, ok := fromUTF16(body); ok {
		return parseRequest(decoded)
	}
	return request{}, fmt.Errorf("%w: the request is not UTF-8; convert it", graph.ErrInvalid)
}

// fromUTF16 reads what Windows PowerShell saves. A code page is not guessed, since a wrong guess would be stored.
func fromUTF16(body []byte) (_ string, ok bool) {
	r, err := text.Decode(bytes.NewReader(body), "")
	if err != nil || !strings.HasPrefix(r.Encoding(), "UTF-16") {
		return "", false
	}
	decoded, err := io.ReadAll(r)
	return string(decoded), err == nil && r.Check(string(decoded)) == nil
}

func parseRequest(body string) (request, error) {
	req, scanner, seen := request{limit: math.MaxInt64}, jsonvalue.NewScanner(body), map[string]bool{}
	err := scanner.Members(func(name string) error {
		if seen[name] {
			return jsonvalue.Repeated(name, scanner.Offset())
		} else if seen[name] = true; name == "parameters" && scanner.Peek() == '{' {
			return req.readParameters(scanner)
		}
		v, err := scanner.Value()
		if err != nil {
			return err
		}
		return req.set(name, v)
	})
	if err == nil {
		err = scanner.End()
	}
	if err == nil && req.text == "" {
		err = fmt.Errorf(`%w: the request has no "query"`, graph.ErrInvalid)
	}
	if errors.Is(err, graph.ErrInvalid) {
		err = fmt.Errorf("%w; %s", err, requestShape)
	}
	return req, err
}

func (r *request) readParameters(scanner *jsonvalue.Scanner) error {
	r.parameters = map[string]graph.Value{}
	return scanner.Members(func(name string) (err error) {
		if _, seen := r.parameters[name]; seen {
			return jsonvalue.Repeated(name, scanner.Offset())
		} else if r.parameters[name], err = scanner.Value(); err == nil {
			err = r.parameters[name].Check()
		}
		if err == nil && scanner.Oversized > 0 {
			err = fmt.Errorf("%w: a number does not fit 64 bits; write it as a string", graph.ErrLimit)
		}
		if err != nil {
			return fmt.Errorf("parameter %.64q: %w", name, err)
		}
		return nil
	})
}

// set takes null for any member's default.
func (r *request) set(name string, v graph.Value) error {
	var ok bool
	var want string
	switch name {
	case "query":
		statement, isText := v.AsString()
		r.text, ok, want = strings.Clone(statement), isText, "a string" // The engine keeps it.
	case "parameters":
		want = "an object"
	case "limit":
		limit, isInt := v.AsInt()
		if ok, want = isInt && limit >= 0, "a whole number, from 0"; ok {
			r.limit = limit
		}
	case "read":
		if ok, want = v == graph.String("linearizable"), `"linearizable" or "stale"`; v == graph.String("stale") {
			r.Level, ok = graftv1.ReadLevel_READ_LEVEL_STALE, true
		}
	case "read_only":
		r.ReadOnly, ok = v.AsBool()
		want = "true or false"
	case "typed":
		r.typed, ok = v.AsBool()
		want = "true or false"
	default:
		return fmt.Errorf("%w: %.64q is none of query, parameters, limit, read, read_only and typed", graph.ErrInvalid, name)
	}
	if !ok && !v.IsNull() {
		return fmt.Errorf("%w: %q must be %s, not %.64s", graph.ErrInvalid, name, want, v)
	}
	return nil
}
