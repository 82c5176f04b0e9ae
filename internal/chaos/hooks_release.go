//go:build !chaos

package chaos

// Planted reports whether the member is to have a bug.
func Planted(Bug) bool { return false }

// Stall waits, if the harness has asked for that.
func Stall() {}
