// Package auth decides who a caller is, and what it may do. It knows no protocol:
// each one makes a Caller of its credentials, and asks Gate.Authorize.
//
// Each call of Authorize looks the user up anew, so whatever lasts must ask again at
// every step.
package auth

import "errors"

// The reasons for refusing a caller. Match them with errors.Is.
var (
	ErrUnauthenticated = errors.New("not authenticated")
	ErrDenied          = errors.New("permission denied")
)

// ErrCrowded turns away a login whose password has not been looked at. It may be tried again.
var ErrCrowded = errors.New("too many logins are waiting")

// ErrLastAdmin refuses a change that would leave the users without an admin.
var ErrLastAdmin = errors.New("the cluster needs an admin")

// A Role may do all that lower ones may. The numbers are stored.
type Role uint8

// The roles. No user has the role Anyone: it marks what is open to all.
const (
	Anyone Role = iota
	Reader
	Writer
	Admin
)

func (r Role) String() string {
	switch r {
	case Reader:
		return "reader"
	case Writer:
		return "writer"
	case Admin:
		return "admin"
	default:
		return "none"
	}
}
