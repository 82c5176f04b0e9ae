//go:build !unix

package csrfile

func advise([]byte, Hint) error { return nil }
