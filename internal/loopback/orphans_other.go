//go:build unix && !linux

package loopback

import "syscall"

// DiesWithParent needs Linux. Here it asks for nothing.
func DiesWithParent() *syscall.SysProcAttr { return nil }
