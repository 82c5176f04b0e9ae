//go:build unix

package cli

import "syscall"

// ownProcessGroup keeps the terminal's Ctrl-C from a member, which would
// otherwise stop before its supervisor knew that this was meant.
func ownProcessGroup() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
