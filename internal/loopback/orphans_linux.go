package loopback

import "syscall"

// DiesWithParent ends a child whose parent crashes or times out, and so runs no cleanup.
func DiesWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
