package auth

import (
	"cmp"
	"fmt"
	"iter"
	"strings"

	"github.com/graftdb/graft/graph"
)

const (
	// userPrefix and a name are the key of a user's record: a byte of role, then the hash.
	userPrefix   = "u/"
	maxNameBytes = 64
)

// A User is someone who may log in. The zero User stands for none.
type User struct {
	Name string
	Role Role
	Hash string // of the password, and different each time that is set
}

// Records is the replicated metadata, at one revision.
type Records interface {
	Meta(key string) (string, bool)
	MetaWithPrefix(prefix string) iter.Seq2[string, string]
}

// Key returns the key of the user's record.
func (u User) Key() string { return userPrefix + u.Name }

// Record returns the value of the user's record.
func (u User) Record() string { return string([]byte{byte(u.Role)}) + u.Hash }

// decode gives no rights to a role that this release does not know.
func decode(name, record string) User {
	if record == "" || Role(record[0]) > Admin {
		return User{}
	}
	return User{name, Role(record[0]), record[1:]}
}

// Find returns the user of that name, or the zero User.
func Find(r Records, name string) User {
	record, _ := r.Meta(userPrefix + name)
	return decode(name, record)
}

// Users yields all users, by name.
func Users(r Records) iter.Seq[User] {
	return func(yield func(User) bool) {
		for key, record := range r.MetaWithPrefix(userPrefix) {
			if u := decode(key[len(userPrefix):], record); u != (User{}) && !yield(u) {
				return
			}
		}
	}
}

// HasUsers reports whether there has ever been a user, as the last admin stays.
func HasUsers(r Records) bool {
	for range r.MetaWithPrefix(userPrefix) {
		return true
	}
	return false
}

// CheckName reports why no user can have that name.
func CheckName(name string) error {
	forbidden := func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '0' || r > '9') && !strings.ContainsRune("._-@", r)
	}
	if name == "" || len(name) > maxNameBytes || strings.ContainsFunc(name, forbidden) {
		return fmt.Errorf("%w: a user's name must be 1 to %d ASCII letters, digits and any of . _ - @", graph.ErrInvalid, maxNameBytes)
	}
	return nil
}

// CheckAdd reports why u cannot be added to r.
func CheckAdd(r Records, u User) error {
	switch {
	case Find(r, u.Name) != User{}:
		return fmt.Errorf("the user %q %w; change that one, or choose another name", u.Name, graph.ErrExists)
	case u.Role != Admin && !HasUsers(r):
		return fmt.Errorf("%w: give the first user that role", ErrLastAdmin)
	default:
		return nil
	}
}

// Changed returns the user that change names, with those of its fields that are set.
func Changed(r Records, change User) (User, error) {
	u, err := existing(r, change.Name)
	if err == nil && change.Role != Anyone && change.Role != Admin {
		err = checkDispensable(r, u)
	}
	return User{u.Name, cmp.Or(change.Role, u.Role), cmp.Or(change.Hash, u.Hash)}, err
}

// CheckDrop reports why the user of that name cannot be removed from r.
func CheckDrop(r Records, name string) error {
	u, err := existing(r, name)
	if err != nil {
		return err
	}
	return checkDispensable(r, u)
}

func existing(r Records, name string) (User, error) {
	if u := Find(r, name); u != (User{}) {
		return u, nil
	}
	return User{}, fmt.Errorf("the user %q was %w", name, graph.ErrNotFound)
}

func checkDispensable(r Records, u User) error {
	for other := range Users(r) {
		if other.Role == Admin && other.Name != u.Name {
			return nil
		}
	}
	return fmt.Errorf("%w, and %q is the last; make another first", ErrLastAdmin, u.Name)
}
