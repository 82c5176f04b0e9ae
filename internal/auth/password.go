package auth

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/sync/semaphore"
	"golang.org/x/text/unicode/norm"

	"github.com/graftdb/graft/graph"
)

// The limits of a password.
const (
	MinPasswordLength = 8 // characters
	MaxPasswordBytes  = 1024
)

// A hash is in the PHC string format, so that a later release can tell its
// parameters from others.
const (
	hashPrefix    = "$argon2id$v=19$m=19456,t=2,p=1$"
	hashMemoryKiB = 19456
	hashPasses    = 2
	saltBytes     = 16
	keyBytes      = 32
)

// CheckPassword reports why a password cannot be set, and does not repeat it.
func CheckPassword(password string) error {
	switch {
	case len(password) > MaxPasswordBytes || utf8.RuneCountInString(norm.NFC.String(password)) < MinPasswordLength:
		return fmt.Errorf("%w: a password must have at least %d characters, and at most %d bytes", graph.ErrInvalid, MinPasswordLength, MaxPasswordBytes)
	case !utf8.ValidString(password) || strings.ContainsFunc(password, unicode.IsControl):
		return fmt.Errorf("%w: a password must be one line of UTF-8 text, with no control characters", graph.ErrInvalid)
	default:
		return nil
	}
}

// A hasher bounds how many hashes are computed at once, each on one core.
type hasher struct{ slots *semaphore.Weighted }

func (h hasher) derive(ctx context.Context, password string, salt []byte) (string, error) {
	if err := h.slots.Acquire(ctx, 1); err != nil {
		return "", err
	}
	defer h.slots.Release(1)
	// Keyboards differ in how they spell an accented letter.
	key := argon2.IDKey([]byte(norm.NFC.String(password)), salt, hashPasses, hashMemoryKiB, 1, keyBytes)
	return hashPrefix + base64.RawStdEncoding.EncodeToString(salt) + "$" + base64.RawStdEncoding.EncodeToString(key), nil
}

func (h hasher) hash(ctx context.Context, password string) (string, error) {
	salt := make([]byte, saltBytes)
	_, _ = rand.Read(salt) // It never fails.
	return h.derive(ctx, password, salt)
}

// matches takes as long for an empty or malformed hash, which matches nothing.
func (h hasher) matches(ctx context.Context, password, hash string) (bool, error) {
	salt, _ := base64.RawStdEncoding.DecodeString(saltOf(hash))
	derived, err := h.derive(ctx, password, salt)
	return err == nil && subtle.ConstantTimeCompare([]byte(derived), []byte(hash)) == 1, err
}

func saltOf(hash string) string {
	salt, _, _ := strings.Cut(strings.TrimPrefix(hash, hashPrefix), "$")
	return salt
}
