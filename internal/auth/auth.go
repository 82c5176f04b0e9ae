// Package auth decides who a caller is, and what it may do.
package auth

import "errors"

// The reasons for refusing a caller. Match them with errors.Is.
var (
	ErrUnauthenticated = errors.New("not authenticated")
	ErrDenied          = errors.New("permission denied")
)
